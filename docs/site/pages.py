"""Hooks of MkDocs: the pages that stand outside docs/, and the reference from the docstrings."""

import re
from importlib import import_module
from pathlib import Path

from mkdocs.structure.files import File

ROOT = Path(__file__).resolve().parents[2]
OUTSIDE = {
    "README.md": "index.md",
    "CONTRIBUTING.md": "contributing.md",
    "benchmarks/README.md": "running-benchmarks.md",
    "LICENSE": "LICENSE.txt",
}
PACKAGES = ("sdfrontier", "sdfrontier.preferences", "sdfrontier.molp")
RETURNED = (
    "preferences.shortlist.Shortlist",
    "efficiency.beating.BeatResult",
    "efficiency.portfolio.Verdict",
    "search.benchmark.Dominators",
    "ssd.face.Face",
    "ssd.optimum.ExactOptimum",
    "search.sampled.BoundedOptimum",
    "scalarization.solver.Optimum",
    "model.portfolios.ShareRange",
    "model.utility.Utility",
    "search.hypervolume.Hypervolume",
    "molp.solution.ExactImage",
)


def on_files(files, config):
    for source, name in OUTSIDE.items():
        files.append(File.generated(config, name, content=(ROOT / source).read_text(encoding="utf-8")))
    files.append(File.generated(config, "reference.md", content=_reference()))
    return files


def on_page_markdown(markdown, page, **_):
    """Links are written for the repository. On the site, all pages stand in one folder."""
    name = page.file.src_uri
    folder = (ROOT / next((source for source in OUTSIDE if OUTSIDE[source] == name), f"docs/{name}")).parent

    def moved(link):
        target = (folder / link[1]).resolve().relative_to(ROOT).as_posix()
        return f"]({OUTSIDE.get(target, target.removeprefix('docs/'))}"

    return re.sub(r"\]\((?!https?:|#)([^)#\s]+)", moved, markdown)


def _reference():
    groups = {f"`{name}`": [f"{name}.{entry}" for entry in import_module(name).__all__] for name in PACKAGES}
    groups["`sdfrontier.estimators`"] = ["sdfrontier.estimators.BeatBenchmark"]
    groups["What the calls return"] = [f"sdfrontier.{name}" for name in RETURNED]
    lines = ["# Reference", "From the docstrings. The [overview](api.md) groups the names by task."]
    for title, names in groups.items():
        lines += [f"## {title}", *(f"::: {name}" for name in names)]
    return "\n\n".join(lines)
