name: fairness

on:
  push:
  pull_request:
  schedule:
    - cron: "0 3 * * *"

jobs:
  prove:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      # Set the repository variable CHOREPROOF_SOURCE to git+URL@COMMIT of choreproof.
      - run: pip install "$SOURCE"
        env:
          SOURCE: ${{ vars.CHOREPROOF_SOURCE }}
      - run: pytest --choreproof-depth ${{ github.event_name == 'schedule' && 2 || 0 }}
      - uses: actions/upload-artifact@v4
        if: failure()
        with:
          name: counterexamples
          path: counterexamples
