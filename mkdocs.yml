site_name: cpminer
site_description: Constraint-based pattern mining on SAT, ASP and a native engine
site_dir: build/site
strict: true
use_directory_urls: false  # the pages also open from disk

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false  # fetches nothing from the web
  features: [content.code.copy, navigation.sections, navigation.footer]

extra_css: [theme/wide.css]
hooks: [docs/theme/pipes.py]
exclude_docs: |
  *.py
  __pycache__/

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            filters: ["!^_"]
            heading_level: 3
            inherited_members: true
            line_length: 80
            merge_init_into_class: true
            separate_signature: true
            show_attribute_values: false
            show_bases: false
            show_labels: false
            show_root_full_path: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false

nav:
  - Home: index.md
  - installing.md
  - tutorial.md
  - Mining:
      - input.md
      - tables.md
      - logs.md
      - constraints.md
      - utility.md
      - findings.md
      - running.md
      - sampling.md
      - results.md
      - rules.md
      - using.md
      - page.md
      - storing.md
      - other-tools.md
      - clusters.md
  - Back ends:
      - comparing.md
      - sat.md
      - asp.md
      - native-sequences.md
      - native-itemsets.md
      - native-matrix.md
  - Reference:
      - api.md
      - command.md
      - benchmarks.md
      - reference-data.md
  - Development:
      - contributing.md
      - architecture.md
