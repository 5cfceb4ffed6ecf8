# A tag such as v0.3.0 makes a draft release with the wheels and the archives of the command.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      matrix:
        # An archive needs the glibc that built it, so these are the oldest systems on offer.
        system: [ubuntu-22.04, ubuntu-22.04-arm, macos-14]
        product: [archive, wheel]
        exclude:
          - { system: macos-14, product: wheel }
    runs-on: ${{ matrix.system }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.10"
      - run: rustup toolchain install stable --profile minimal && rustup default stable
      - run: .ci/${{ matrix.product }}
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.product }}-${{ matrix.system }}
          path: dist/
          if-no-files-found: error

  release:
    if: github.ref_type == 'tag'
    needs: build
    runs-on: ubuntu-22.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: dist
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" dist/* --draft --notes "CHANGELOG.md says what has changed."
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
