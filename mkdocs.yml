site_name: zerogap
site_description: Exact minimisation of sums of local cost functions
theme:
  name: readthedocs
  highlightjs: false # it would be fetched from another site
use_directory_urls: false # the built manual opens from a folder
validation:
  omitted_files: warn
  anchors: warn
markdown_extensions:
  - tables
  - fenced_code
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            show_root_heading: true
            show_source: false
            show_bases: false
            show_if_no_docstring: true
            show_signature_annotations: true
            separate_signature: true
            merge_init_into_class: true
            members_order: source
            heading_level: 3
            filters: ["!^_"]
nav:
  - Quick start: index.md
  - Guide:
      - Building a model: modelling.md
      - Solving: solving.md
      - Worked examples: examples.md
      - More than one optimum: questions.md
      - Proofs: proofs.md
      - Images and arrays: arrays.md
      - Relaxations: relaxations.md
      - Languages: languages.md
      - Adapters: adapters.md
      - Reports: reports.md
      - Batches and clusters: cluster.md
  - Reference:
      - Command line: cli.md
      - Python API: api.md
      - File formats: formats.md
      - Coming from toulbar2: toulbar2.md
      - The paper: paper.md
      - Limits: limits.md
  - Project:
      - Benchmarks: benchmarks.md
      - Architecture: architecture.md
      - Installing and packaging: packaging.md
      - Contributing: contributing.md
