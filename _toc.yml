format: jb-book
root: index
parts:
  - caption: Part 1. The paper, reproduced
    numbered: 1
    chapters:
      - file: localization
      - file: hop-rates
      - file: bricks
      - file: theory
      - file: remarks
  - caption: Part 2. What the paper left open (our work)
    numbered: 1
    chapters:
      - file: exponent
      - file: bricks-in-disks
      - file: staying
  - caption: Part 3. One law of hopping (our work)
    numbered: 1
    chapters:
      - file: jumps
      - file: widening
      - file: four-systems
      - file: one-law
      - file: two-exponents
      - file: memory
  - caption: Part 4. The other vectors (our work)
    numbered: 1
    chapters:
      - file: other-vectors
      - file: chains
  - caption: In the end
    numbered: 1
    chapters:
      - file: conclusion
  - caption: Try it
    numbered: 1
    chapters:
      - file: write-it
      - file: live
      - file: play
      - file: your-system
      - file: notebooks # the build lists them here, in the catalogue's order
  - caption: Appendices
    numbered: 1
    chapters:
      - file: counting-hops
      - file: clock-model
      - file: proofs
      - file: checks
  - caption: Reference
    chapters:
      - file: article
        title: The short article
      - file: glossary
      - file: scorecard
      - file: api
      - file: provenance
      - file: bibliography
