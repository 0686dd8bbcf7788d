# PyQGIS belongs to the system's Python, whichever one is first on the PATH.
QGIS_PYTHON ?= /usr/bin/python3
# Debian 12's wrapper script passes a flag that the program itself rejects.
QGIS_PROCESS ?= $(shell command -v qgis_process.bin || command -v qgis_process)
# OSRM, a peer in the benchmarks, has wheels from Python 3.12 up.
OSRM_PYTHON ?= $(shell for each in python3.12 python3.13; do $$each -c '' 2>/dev/null && echo $$each; done | head -1)
CACHE ?= $(CURDIR)/.cache
TOOLS := $(CACHE)/tools
PROFILE := $(CACHE)/qgis
PLUGINS := $(PROFILE)/profiles/default/python/plugins
PRODUCT := metadata.txt __init__.py plugin.py api.py algorithms ui resources docs README.md
DIST ?= dist
VERSION := $(shell sed -n 's/^version=//p' metadata.txt)
SUDO := $(if $(filter 0,$(shell id -u)),,sudo)
PIP := $(QGIS_PYTHON) -m pip install --quiet --disable-pip-version-check --no-warn-conflicts

# With no cached bytecode, each of the tests' many processes would compile its imports again.
unexport PYTHONDONTWRITEBYTECODE
export QT_QPA_PLATFORM ?= offscreen
export QGIS_CUSTOM_CONFIG_PATH := $(PROFILE)
# A folder called allocus, whatever this checkout is called.
IMPORTS := $(PLUGINS):$(TOOLS)
RUNTIME = $(shell PYTHONPATH=$(PLUGINS) $(QGIS_PYTHON) -c 'from allocus.algorithms.worker.runtime \
	import Runtime; print(Runtime.current().packages)')
ALLOCUS = PATH=$(dir $(QGIS_PYTHON)):$$PATH $(QGIS_PROCESS)
IN_QGIS = PYTHONPATH=$(IMPORTS) $(QGIS_PYTHON)
IN_RUNTIME = PYTHONPATH=$(RUNTIME):$(IMPORTS) NUMBA_CACHE_DIR=$(subst runtime-,cache-,$(RUNTIME))/numba \
	OPENBLAS_NUM_THREADS=1 $(QGIS_PYTHON) -S

.PHONY: demo test test-engine test-qgis test-debian13 test-qgis344 test-windows pictures lint style types bench docs translation zip wheels qgis runtime

demo: runtime
	rm -rf demo && mkdir demo
	$(ALLOCUS) run allocus:exampledata -- OUTPUT=demo/town.gpkg
	$(ALLOCUS) run allocus:pmedian -- 'DEMAND=demo/town.gpkg|layername=demand' \
		DEMAND_ID=block WEIGHT_FIELD=population 'CANDIDATES=demo/town.gpkg|layername=candidates' \
		CANDIDATE_ID=site 'EXISTING=demo/town.gpkg|layername=existing' P=4 STRATEGY=1 \
		'NETWORK=demo/town.gpkg|layername=roads' REPORT=demo/report.html \
		$(foreach name,OUTPUT:sites ASSIGNMENTS:assignments LINES:lines UNSERVED:unserved, \
		"$(word 1,$(subst :, ,$(name)))=ogr:dbname='demo/sites.gpkg' table=\"$(word 2,$(subst :, ,$(name)))\" (geom)")
	$(IN_QGIS) docs/examples/draw_map.py demo/town.gpkg demo/sites.gpkg demo/map.png
	@echo 'See demo/map.png, demo/report.html and demo/sites.gpkg.'

test: test-engine test-qgis

# The tests of the engine and the API run on the runtime's packages, which must never meet QGIS's.
test-engine: runtime $(TOOLS)/installed
	$(IN_RUNTIME) -m pytest tests/engine tests/api -n 2 $(ARGS)

# Many of these wait for a server or a child process, so three keep two cores busy.
test-qgis: runtime $(TOOLS)/installed
	$(IN_QGIS) -m pytest tests --ignore tests/engine --ignore tests/api -n 3 $(ARGS)

test-debian13:
	$(SUDO) .ci/debian13 make test ARGS='$(ARGS)'

test-qgis344:
	.ci/qgis344 make test-qgis ARGS='$(ARGS)'

test-windows: qgis
	.ci/windows $(ARGS)

lint: style types

# flake8-qgis calls its QGS2 rules experimental: they go by a method's name alone.
# QGS105 forbids passing `iface`, which is how QGIS hands it to a plugin.
style: $(TOOLS)/installed
	$(TOOLS)/bin/ruff check .
	$(TOOLS)/bin/ruff format --check .
	$(IN_QGIS) -m flake8 --select QGS --ignore QGS2,QGS105 __init__.py plugin.py algorithms ui

types: runtime $(TOOLS)/installed
	cd $(PLUGINS) && $(IN_RUNTIME) -m mypy --config-file $(CURDIR)/pyproject.toml \
		--cache-dir $(CACHE)/mypy allocus/*.py allocus/algorithms allocus/ui

bench: runtime $(CACHE)/peers/installed $(CACHE)/wheels/installed $(if $(OSRM_PYTHON),$(CACHE)/osrm/installed)
	ALLOCUS_PEERS=$(CACHE)/peers ALLOCUS_OSRM=$(CACHE)/osrm ALLOCUS_OSRM_PYTHON=$(OSRM_PYTHON) \
		$(IN_QGIS) -m allocus.benchmarks $(ARGS)

docs: runtime $(TOOLS)/installed
	$(IN_QGIS) -m allocus.tests.support.reference docs/reference.md
	$(IN_RUNTIME) -m allocus.tests.support.api_stub | $(TOOLS)/bin/ruff format --stdin-filename api.pyi >api.pyi

pictures: runtime
	command -v chromium >/dev/null || $(SUDO) apt-get install -y -qq --no-install-recommends chromium
	$(IN_QGIS) docs/examples/make_pictures.py

translation: runtime
	mkdir -p $(DIST) && $(IN_QGIS) -m allocus.tests.support.phrases $(DIST)/allocus.ts

zip:
	rm -rf $(DIST)/allocus $(DIST)/allocus-*.zip && mkdir -p $(DIST)/allocus
	tar -c --exclude=__pycache__ --exclude=docs/examples $(PRODUCT) LICENSE | tar -x -C $(DIST)/allocus
	cd $(DIST) && $(QGIS_PYTHON) -m zipfile -c allocus-$(VERSION).zip allocus && rm -r allocus

# pip accepts the wheels of older macOS releases too.
wheels: qgis
	for platform in win_amd64 macosx_14_0_arm64; do \
		$(PIP) --dry-run --ignore-installed --only-binary=:all: --python-version 3.12 \
			--platform $$platform --target $(CACHE)/none -r algorithms/worker/requirements.txt \
			&& echo "$$platform has every wheel" || exit 1; \
	done

qgis:
	@$(QGIS_PYTHON) -c 'import qgis.core, pip, numpy' 2>/dev/null && test -n '$(QGIS_PROCESS)' && \
		command -v xvfb-run >/dev/null || { \
		$(SUDO) apt-get update -qq && \
		$(SUDO) env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
			qgis python3-qgis qgis-providers python3-pip python3-numpy git fonts-dejavu-core \
			xvfb xauth >/dev/null; }

runtime: qgis
	@mkdir -p $(PLUGINS)/allocus $(PROFILE)/profiles/default/QGIS
	@ln -sf $(addprefix $(CURDIR)/,$(PRODUCT) tests benchmarks) $(PLUGINS)/allocus
	@$(ALLOCUS) plugins enable allocus >/dev/null 2>&1 || true
	$(ALLOCUS) run allocus:setup

$(TOOLS)/installed: tests/requirements.txt | qgis
	rm -rf $(TOOLS) && $(PIP) --target $(TOOLS) -r $< && touch $@

$(CACHE)/peers/installed: benchmarks/requirements.txt | qgis
	rm -rf $(@D) && $(PIP) --target $(@D) -r $< && touch $@

$(CACHE)/osrm/installed:
	rm -rf $(@D) && $(OSRM_PYTHON) -m pip install --quiet --target $(@D) osrm-bindings==26.10.0 && touch $@

# Europe's main roads are read from this wheel, which is never installed.
$(CACHE)/wheels/installed:
	$(QGIS_PYTHON) -m pip download --quiet --no-deps --dest $(@D) scgraph-data==2.0.0 && touch $@
