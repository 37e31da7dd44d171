"""Set up .venv and run ruff, mypy and the tests. Needs only Python. Further arguments go to pytest."""

import os
import shutil
import subprocess
import sys
import venv
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
HOME = ROOT / ".venv"
PROGRAMS = HOME / ("Scripts" if os.name == "nt" else "bin")
PIP = [PROGRAMS / "python", "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]


def succeeds(*command, **options):
    return subprocess.run(command, cwd=ROOT, **options).returncode == 0


def install_system_packages():
    """On Debian and its kin: what pycddlib builds against, and a browser for the tests of the report."""
    wanted = [] if Path("/usr/include/cddlib").is_dir() else ["libcdd-dev", "libgmp-dev"]
    wanted += [] if shutil.which("gcc") else ["build-essential"]
    wanted += [] if shutil.which("chromium") else ["chromium"]
    if wanted and shutil.which("apt-get") and (os.geteuid() == 0 or shutil.which("sudo")):
        print("Installing", *wanted, flush=True)
        apt = ["sudo"] * (os.geteuid() != 0) + ["env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
        succeeds(*apt, "update")
        succeeds(*apt, "install", "--yes", "--no-install-recommends", *wanted, stdout=subprocess.DEVNULL)


def install():
    if not (PROGRAMS / "python").exists():
        venv.create(HOME, with_pip=True)
    with ThreadPoolExecutor() as pool:
        system = pool.submit(install_system_packages)
        installed = succeeds(*PIP, "--no-compile", "--editable", ".[test]")
        system.result()
    return installed and succeeds(*PIP, "pycddlib>=3.0")


def compile_kernels():
    """In two processes that share no kernel. The workers of pytest would each compile them all."""
    script = "import sys; from sdfrontier.cli.compile import compile_parts; compile_parts(*sys.argv[1:])"
    halves = ["walk", "projects"], ["vector programs", "search"]
    with ThreadPoolExecutor() as pool:
        return all(pool.map(lambda parts: succeeds(PROGRAMS / "python", "-c", script, *parts), halves))


def main():
    if not install():
        return "The installation failed. pycddlib needs a C compiler and the headers of cddlib and GMP."
    os.environ["PATH"] = f"{PROGRAMS}{os.pathsep}{os.environ['PATH']}"
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # Or every subprocess would compile all that it imports.
    checks = (
        ["ruff", "check"],
        ["ruff", "format", "--check"],
        ["mypy"],
        ["pytest", "-q", "--numprocesses=auto", "--maxprocesses=4", *sys.argv[1:]],
    )
    failed = [] if compile_kernels() else ["the compilation"]
    failed += [" ".join(check) for check in checks if not succeeds(PROGRAMS / check[0], *check[1:])]
    return f"Failed: {'; '.join(failed)}" if failed else 0


if __name__ == "__main__":
    sys.exit(main())
