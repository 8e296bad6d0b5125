# The manual as a site: pip install -e ".[docs]" && mkdocs serve
site_name: reliab
site_description: Reliability of flood defences in Python
site_dir: build/site
use_directory_urls: false  # so that the site also opens from a folder

exclude_docs: |
  *.py
  !course/exercises.py
  __pycache__/

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: readthedocs
  highlightjs: false  # it would come from the network
extra_css: [site.css]

markdown_extensions:
  - toc: {permalink: "#", toc_depth: 3}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [., limit_states, solvers]
          options:
            preload_modules: [reliab]
            extensions: [docs/api/settings_signatures.py]
            docstring_style: google
            docstring_section_style: list
            filters: ["!^_", "^__call__$"]
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_source: false

nav:
  - Start here: index.md
  - Tutorial: tutorial.md
  - How-to guides:
      - Solving:
          - solvers.md
          - trust.md
          - explore.md
          - python.md
          - figures.md
          - report.md
      - From a cross-section to the norm:
          - the-year.md
          - systems.md
          - requirement.md
          - trajectories.md
      - Mechanisms:
          - overtopping.md
          - piping.md
          - outer-slope.md
          - slopes.md
          - d-stability.md
          - fragility.md
      - Loads:
          - fitting.md
          - storms.md
          - hydra.md
          - coast.md
          - loads-in-time.md
          - tidal-rivers.md
          - discharge-waves.md
          - wave-growth.md
      - Large and slow jobs:
          - batch.md
          - programs.md
          - surrogate.md
      - Extending:
          - adding-a-mechanism.md
          - adding-a-solver.md
  - Theory:
      - theory/limit-state.md
      - theory/form.md
      - theory/sorm.md
      - theory/monte-carlo.md
      - theory/importance-sampling.md
      - theory/subset-simulation.md
      - theory/directional-sampling.md
      - theory/integration.md
      - theory/surrogate.md
      - theory/auto.md
      - theory/de-haan.md
      - theory/loads-in-time.md
      - theory/markov.md
      - theory/year.md
      - theory/systems.md
      - assembly.md
  - Course and cases:
      - course/README.md
      - cases/noordersluis.md
      - cases/storm-surge.md
      - cases/coast.md
      - cases/deltas.md
      - cases/waal.md
      - cases/outer-slope.md
  - Reference:
      - commands.md
      - problem-file.md
      - distributions.md
      - files.md
      - limits.md
      - glossary.md
      - architecture.md
      - extension-api.md
      - Python API:
          - api/problems.md
          - api/questions.md
          - api/answers.md
          - api/solvers.md
          - api/mechanisms.md
          - api/water.md
          - api/assessment.md
          - api/base-classes.md
          - api/tools.md
  - Accuracy and speed:
      - benchmarks.md
      - validation.md
      - benchmarks/solvers.md
      - benchmarks/trust.md
      - benchmarks/surrogate.md
      - benchmarks/year.md
      - benchmarks/official-data.md
      - benchmarks/overtopping.md
      - benchmarks/wide-berms-and-foreshores.md
      - benchmarks/slopes.md
      - benchmarks/assess.md
      - benchmarks/sizes.md
      - benchmarks/page.md
  - Questions and sources:
      - faq.md
      - bibliography.md
