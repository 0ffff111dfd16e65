site_name: zerolocus
site_dir: build/site
use_directory_urls: false
strict: true
theme: {name: material, font: false, features: [content.code.copy]}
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
            filters: ["!^_"]
            separate_signature: true
            show_root_full_path: false
            show_root_heading: true
            show_source: false
nav:
  - Home: index.md
  - Start: [tutorial.md, gallery.md, notebooks.md, commands.md]
  - Coming from: [from-sympy.md, from-scipy.md, from-homotopycontinuation.md, from-msolve.md, from-phcpack.md]
  - Input and output: [input.md, pasted.md, functions.md, rounding.md, output.md, guarantees.md, limits.md]
  - Numbers: [solve.md, families.md, monodromy.md, scale.md, analyze.md, fit.md, find-root.md, count-real.md, sample-real.md]
  - Algebra: [formulas.md, parametrize.md, eliminate.md, decompose.md, cofactors.md, finite-fields.md, bad-primes.md, sparse.md]
  - Reference: [reference.md, benchmarks.md, architecture.md]
