site_name: zerolocus
site_dir: build/site
use_directory_urls: false
strict: true
theme:
  name: material
  font: false
  features: [content.code.copy, navigation.tabs, navigation.footer, navigation.top, toc.integrate]
extra_css: [manual.css]
hooks: [.ci/site_hooks.py]
markdown_extensions: [pymdownx.highlight, pymdownx.superfences, {toc: {permalink: true, toc_depth: 2}}]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            docstring_style: numpy
            docstring_options: {warnings: false}
            docstring_section_style: list
            extensions: [.ci/site_reference.py]
            # The second are the methods by which the commands build their answers.
            filters: ["!^_(?!_call__)", "!^(about|remarking|within|space|require|from_dict|from_balls)$"]
            line_length: 100
            heading_level: 1
            members_order: source
            separate_signature: true
            show_labels: false
            show_overloads: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
nav:
  - Start:
      - Home: index.md
      - tutorial.md
      - gallery.md
      - notebooks.md
      - from-sympy.md
      - from-scipy.md
      - from-homotopycontinuation.md
      - from-msolve.md
      - from-phcpack.md
  - Input and output: [input.md, pasted.md, output.md, commands.md, guarantees.md, limits.md]
  - Numerical answers:
      [solve.md, functions.md, families.md, fit.md, find-root.md, rounding.md, monodromy.md, scale.md, analyze.md, count-real.md, sample-real.md]
  - Exact answers: [formulas.md, parametrize.md, eliminate.md, decompose.md, cofactors.md, finite-fields.md, bad-primes.md, sparse.md]
  - Reference: [reference.md] # .ci/site_hooks.py adds a page for each public name
  - Project: [benchmarks.md, papers.md, architecture.md]
