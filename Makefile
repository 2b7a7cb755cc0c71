PYTHON ?= python3
PORT ?= 8000
BIN := .venv/bin
BUILD := $(BIN)/jupyter-book build . -W --keep-going -n
TEX_PACKAGES := $(shell cat .ci/tex-packages)
INSTALL := $(BIN)/python -m pip install --quiet --no-compile
# pip would compile on one core, and the libraries' own tests too. It too ignores what will not compile.
COMPILE := $(BIN)/python -W ignore -m compileall -qq -j 0 -x /tests/ .venv/lib || true

.PHONY: book pdf serve confirm record test test-editions other-numbers quick lab lint bench pins clean

book: .venv/has-book
	$(BUILD)

pdf: book
	@command -v xelatex >/dev/null && command -v latexmk >/dev/null || \
		{ echo "make pdf needs TeX. On Debian or Ubuntu: apt-get install $(TEX_PACKAGES)"; exit 1; }
	rm -rf _build/latex
	$(BUILD) --builder latex
	cd _build/latex && latexmk -norc -xelatex -silent -halt-on-error sgpricing.tex
	@! grep -E "Missing character|There were undefined references" _build/latex/sgpricing.log
	cp _build/latex/sgpricing.pdf _build/latex/sgpricing.edition _build
	$(BUILD)  # again, so that the site links to it

serve: .venv/has-book
	@test -f _build/html/notebooks.zip || $(MAKE) book
	$(BIN)/python book/machinery/serve.py $(PORT)

confirm: .venv/has-book
	$(BIN)/python book/confirm.py

record: .venv/has-book
	$(BIN)/python book/confirm.py --rewrite

test: .venv/has-all
	$(BIN)/python -m pytest -n auto

test-editions: .venv/has-all book
	$(BIN)/python -m pytest -n auto tests/editions tests/browser

other-numbers: .venv/has-all book
	$(BIN)/python -m pytest -n auto --dist=load tests/release/test_other_numbers.py

quick: .venv/has-all
	$(BIN)/python -m pytest -n auto -m "not slow" tests sgpricing --ignore=tests/book

lab: .venv/has-lab
	@test -d my-notebooks || $(MAKE) book
	$(BIN)/python book/lab.py

lint: .venv/has-all
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/python .ci/check_docstrings.py

bench: .venv/has-all book
	@missed=; for name in solver simulator extensions traffic reading explorer intervals servers offers; do \
		echo "== $$name"; $(BIN)/python benchmarks/$$name.py || missed="$$missed $$name"; done; \
	test -z "$$missed" || { echo "Failed, or missed a target:$$missed"; exit 1; }

pins:
	uv pip compile --quiet --universal --python-version 3.11 --all-extras --group book --group lab \
		--group check --no-annotate --custom-compile-command "make pins" pyproject.toml -o requirements.txt

clean:
	rm -rf _build

# No earlier pip reads a dependency group.
.venv/has-book: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed. Try: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(INSTALL) "pip>=25.1"
	$(INSTALL) -c requirements.txt -e ".[plot,proving]" --group book
	@$(COMPILE)
	touch $@

.venv/has-lab: .venv/has-book
	$(INSTALL) -c requirements.txt --group lab
	@$(COMPILE)
	touch $@

.venv/has-all: .venv/has-book
	$(INSTALL) --no-deps -r requirements.txt
	@$(COMPILE)
	touch $@
