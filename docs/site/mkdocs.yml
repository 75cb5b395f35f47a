site_name: lpscale
docs_dir: ../../build-site/pages
site_dir: ../../build-site/html
use_directory_urls: false # so that the site opens from the disk too
theme: {name: material, font: false}
extra_css: [site.css]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions: [pymdownx.superfences]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [../../python]
          options: {show_source: false, show_if_no_docstring: true, show_signature_annotations: true}

nav:
  - lpscale: README.md
  - Terms: docs/terms.md
  - Solver authors:
      - docs/c.md
      - docs/adopting.md
      - docs/python.md
      - docs/backends.md
      - docs/gpu.md
      - docs/gpu-report.md
      - docs/mpi.md
  - Modellers:
      - docs/guide.md
      - docs/modelling.md
      - docs/command.md
      - docs/solve.md
      - docs/verdicts.md
      - docs/reasons.md
      - docs/solutions.md
      - docs/formats.md
      - docs/extensions.md
  - Researchers:
      - docs/methods.md
      - docs/study.md
      - docs/evidence.md
      - docs/performance.md
      - docs/architecture.md
  - Reference:
      - C: c/files.html
      - Python: reference-python.md
  - CHANGELOG.md
  - CONTRIBUTING.md
