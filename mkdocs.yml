site_name: dipolegraphs
site_description: Full-colour soft radiation for parton showers
site_dir: build/site
use_directory_urls: false # so that the pages also open from the disk
exclude_docs: "site/*.py\n__pycache__/"
hooks: [docs/site/repository.py, docs/site/formulae.py]
watch: [README.md, CONTRIBUTING.md]

nav:
  - Home: index.md
  - tutorial.md
  - glossary.md
  - Your sample:
      - madgraph.md
      - merging.md
      - models.md
      - generate.md
      - clusters.md
  - Your shower and analysis:
      - pythia.md
      - stock-pythia.md
      - herwig.md
      - compare.md
      - rivet.md
      - analysis.md
  - Reference:
      - commands.md
      - shower.md
      - schemes.md
      - processes.md
      - amplitudes.md
      - input-files.md
      - output-format.md
      - python-api.md
      - api.md
  - Evidence:
      - validation.md
      - performance.md
  - The paper:
      - theory.md
      - colour-library.md
  - Extending:
      - shower-plugins.md
      - amplitude-plugins.md
      - contributing.md
not_in_nav: repository/

validation:
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: readthedocs
  highlightjs: false # It comes from the network; Pygments colours the code instead.
  navigation_depth: 2
extra_css: [site/style.css]

markdown_extensions:
  - pymdownx.arithmatex: { generic: true }
  - pymdownx.highlight: { noclasses: true, pygments_style: friendly }
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3
      slugify: !!python/object/apply:pymdownx.slugs.slugify { kwds: { case: lower } } # as on GitHub

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [., plugins]
          options:
            docstring_style: null
            extensions: [docs/site/docstrings.py]
            filters: public
            heading_level: 2
            members_order: __all__
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_labels: false
            show_if_no_docstring: true
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
