# Simulates the paper afresh on each system, and keeps its certificate.
name: verify

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  verify:
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: python make.py verify
      - if: always()
        uses: actions/upload-artifact@v4
        with:
          name: certificate-${{ matrix.system }}
          path: _build/verified/certificate.txt
