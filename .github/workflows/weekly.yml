# So that decay is noticed though no one commits. It is apart from test.yml, because GitHub turns
# off a workflow that has a schedule after 60 days without activity, and then ignores pushes too.
name: Weekly

on:
  schedule:
    - cron: "17 4 * * 1"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  check:
    strategy:
      fail-fast: false
      matrix:
        command:
          - .ci/run
          - .ci/release
          - .ci/system-packages && make bench
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: ${{ matrix.command }}
