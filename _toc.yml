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
  - caption: What the paper left open (our work)
    numbered: 1
    chapters:
      - file: exponent
      - file: bricks-in-disks
      - file: staying
  - caption: One law of hopping (our work)
    numbered: 1
    chapters:
      - file: jumps
      - file: widening
      - file: four-systems
      - file: one-law
      - file: memory
  - caption: The other vectors (our work)
    numbered: 1
    chapters:
      - file: other-vectors
      - file: chains
  - caption: Try it
    chapters:
      - file: write-it
      - file: live
      - file: play
      - file: your-system
      - file: notebooks # the build lists them here, in the catalogue's order
  - caption: Reference
    chapters:
      - file: article
        title: The short article
      - file: glossary
      - file: scorecard
      - file: api
      - file: provenance
      - file: bibliography
