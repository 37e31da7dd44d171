site_name: sdfrontier
site_dir: build/site
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false
  navigation_depth: 2
extra_css: [site/style.css]
exclude_docs: |
  site/*.py
  __pycache__/
hooks: [docs/site/pages.py]
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
markdown_extensions:
  - pymdownx.superfences
  - toc:
      permalink: true
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            inherited_members: true
            merge_init_into_class: false
            filters: ["!^_", "^__init__$"]
            docstring_section_style: list
nav:
  - Home: index.md
  - Worked examples:
      - tutorial.md
      - tutorial-projects.md
      - tutorial-solve.md
      - out-of-sample.md
  - Portfolios:
      - tables.md
      - ssd.md
      - tsd.md
      - large-tables.md
      - bounds.md
      - choosing.md
      - check.md
      - beat.md
      - projects.md
      - preferences.md
      - results.md
      - reports.md
  - Vector programs:
      - vector-lp.md
      - vector-formats.md
      - bensolve.md
  - Background:
      - mathematics.md
      - paper.md
      - benchmarks.md
      - Running the benchmarks: running-benchmarks.md
  - For programmers:
      - api.md
      - reference.md
      - architecture.md
      - contributing.md
