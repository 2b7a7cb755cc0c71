PYTHON ?= python3
PORT ?= 8000
BIN := .venv/bin
READY := .venv/installed
BUILT := _build/built
SOURCES := _config.yml _toc.yml $(shell find book data sgpricing -type f \
	-not -path "*/__pycache__/*" -not -path "*/.*" -not -name "* *")
TEX_PACKAGES := $(shell cat .ci/tex-packages)

.PHONY: book pdf serve test lab lint bench pins clean

book: $(READY)
	@rm -f $(BUILT)
	$(BIN)/jupyter-book build . --all -W --keep-going -n
	@touch $(BUILT)

# The pages are computed once, for both editions.
pdf: $(BUILT)
	@command -v xelatex >/dev/null && command -v latexmk >/dev/null || \
		{ echo "make pdf needs TeX. On Debian or Ubuntu: apt-get install $(TEX_PACKAGES)"; exit 1; }
	rm -rf _build/latex
	$(BIN)/jupyter-book build . --builder latex -W --keep-going -n
	cd _build/latex && latexmk -norc -xelatex -silent -halt-on-error sgpricing.tex
	@! grep -E "Missing character|There were undefined references" _build/latex/sgpricing.log
	cp _build/latex/sgpricing.pdf _build/sgpricing.pdf

serve: $(READY)
	@test -f _build/html/book/explorer.html || $(MAKE) book
	$(BIN)/python book/_site/serve.py $(PORT)

# The browser tests read the built book, and two workers must not both set out to build it.
test: $(BUILT)
	$(BIN)/python -m pytest -n auto

lab: $(READY)
	$(BIN)/jupyter lab book/index.ipynb

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(READY)
	$(BIN)/python benchmarks/solver.py
	$(BIN)/python benchmarks/simulator.py
	$(BIN)/python benchmarks/extensions.py
	$(BIN)/python benchmarks/traffic.py
	$(BIN)/python benchmarks/reading.py
	$(BIN)/python benchmarks/explorer.py

pins:
	uv pip compile --quiet --universal --python-version 3.11 --all-extras --group book --group check \
		--no-annotate --custom-compile-command "make pins" pyproject.toml -o requirements.txt

clean:
	rm -rf _build

$(BUILT): $(READY) $(SOURCES)
	$(MAKE) book

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed. Try: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt -e .
	touch $@
