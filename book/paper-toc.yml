# The contents of `make paper`. Those of `make book` are in _toc.yml.
format: jb-book
root: index
parts:
  - caption: The paper, reproduced
    numbered: 1
    chapters:
      - file: localization
      - file: hop-rates
      - file: bricks
      - file: theory
      - file: remarks
      - file: counting-hops
      - file: clock-model
  - caption: Try it
    chapters:
      - file: check
      - file: live
      - file: play
  - caption: Reference
    chapters:
      - file: scorecard
      - file: glossary
      - file: list-of-notebooks
      - file: provenance
      - file: bibliography
