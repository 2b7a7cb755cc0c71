# test.yml calls this for main, once every test has passed. It installs and builds nothing.
name: Publish the book

on: workflow_call

jobs:
  publish:
    runs-on: ubuntu-latest
    concurrency: pages
    permissions:
      contents: write  # for the branch that Binder and Colab open
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - uses: actions/checkout@v7
      - uses: actions/download-artifact@v7
        with:
          name: notebooks
          path: _build/html
      - run: .ci/push-notebooks
      - id: deployment
        uses: actions/deploy-pages@v5
