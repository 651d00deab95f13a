# `mkdocs serve` shows the manual, and `mkdocs build` writes it to site/.
site_name: rinf
site_description: The manual of rinf, a railway Register of Infrastructure
strict: true

theme:
  name: material
  font: false # The site loads nothing from another host.
  icon:
    logo: material/train
  palette:
    primary: indigo
  features:
    - navigation.footer
    - navigation.tabs
    - search.highlight

extra_css:
  - manual.css

plugins:
  - search

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - tables
  - toc:
      permalink: true
      # The same anchors as on a git host, so that a link works in both.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Start:
      - Overview: index.md
      - Tutorial: tutorial.md
      - everyone/demo.md
      - everyone/map.md
      - everyone/register.md
      - everyone/languages.md
      - glossary.md
      - everyone/parameters.md
      - everyone/law.md
  - Undertakings:
      - undertakings/index.md
      - undertakings/vehicles.md
      - undertakings/routes.md
      - undertakings/compatibility.md
      - undertakings/questions.md
      - undertakings/certificates.md
      - undertakings/notifications.md
      - undertakings/route-book.md
      - undertakings/running-times.md
      - undertakings/finding-a-path.md
      - undertakings/path-requests.md
  - Managers:
      - managers/index.md
      - managers/findings.md
      - managers/spreadsheets.md
      - managers/restrictions.md
      - managers/ownership.md
      - managers/geometry.md
      - managers/layouts.md
      - managers/documents.md
      - managers/timetables.md
      - managers/etcs.md
      - managers/kafka.md
  - Auditors:
      - auditors/index.md
  - Operators:
      - operators/index.md
      - operators/rights.md
      - operators/settings.md
      - operators/deployment.md
      - operators/kafka.md
      - operators/backup.md
      - operators/performance.md
  - Developers:
      - developers/python.md
      - developers/events.md
      - developers/formats.md
      - developers/rdf.md
      - developers/architecture.md
