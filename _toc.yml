# `index` is notebooks/00_findings.py. The build writes reference/status.
format: jb-book
root: index
parts:
  - caption: Before you start
    chapters:
      - file: quick_start
      - file: introduction
      - file: scorecard
      - file: teaching
  - caption: Chapters
    numbered: 1
    chapters:
      - file: 01_data
      - file: 02_entropy
      - file: 03_har
      - file: 04_realized_garch
      - file: 05_ihm
      - file: 06_out_of_sample
      - file: 07_economic_value
      - file: 08_robustness
      - file: 09_race
      - file: 10_since
  - caption: The replication
    chapters:
      - file: a_published_numbers
      - file: reference/notation
      - file: reference/map
      - file: reference/errata
      - file: reference/provenance
      - file: reference/status
      - file: bibliography
  - caption: The package
    chapters:
      - file: reference/commands
      - file: reference/own-data
      - file: reference/files
      - file: reference/cluster
      - file: reference/api
      - file: reference/architecture
      - file: reference/benchmarks
