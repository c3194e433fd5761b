PYTHON ?= python3
BIN := .venv/bin
SUDO := $(if $(filter 0,$(shell id -u)),,sudo)

# Mininet's own package supplies mnexec; its Python library comes with HALO.
PACKAGES := ethtool iperf3 iproute2 iputils-ping libtcmalloc-minimal4 mininet openvswitch-switch tcpdump
# Debian's own Python cannot make a virtual environment without this.
PACKAGES += $(shell $(PYTHON) -c 'import ensurepip' 2>/dev/null || echo python3-venv)
MISSING = $(strip $(foreach package,$(PACKAGES),$(if $(shell \
	dpkg-query -W -f '$${db:Status-Status}' $(package) 2>/dev/null | grep -x installed),,$(package))))
APT := $(SUDO) env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=120
# As root, or the testbed's tests would skip; and so with no caches that the user could not remove.
AS_ROOT := $(SUDO) env CI="$$CI" PYTHONDONTWRITEBYTECODE=$(if $(SUDO),1)
PYTEST := $(BIN)/pytest $(if $(SUDO),-p no:cacheprovider)
RYU_PIP := .venv/ryu-build/bin/pip install --quiet --disable-pip-version-check
# That setuptools does not run on Python 3.12 or later.
RYU := $(shell $(PYTHON) -c 'import sys; print(".venv/ryu" * (sys.version_info < (3, 12)))')

.PHONY: setup packages browser demo lint test census crashes drills soak bench
.NOTPARALLEL:

setup: packages .venv/installed

# Only the tests of the web page need one.
browser: PACKAGES += chromium chromium-driver

# Debian starts a system Open vSwitch when it installs one. The testbed runs its own, so a
# service that only this install brought is switched off again.
packages browser:
	@set -e; missing='$(MISSING)'; \
	if [ -z "$$missing" ]; then exit 0; fi; \
	if ! command -v apt-get >/dev/null; then \
		echo "No apt-get here. For the testbed, install your system's equivalents of: $$missing"; \
		exit 0; \
	fi; \
	echo "Installing Debian packages: $$missing"; \
	had_switch=$$(PATH="$$PATH:/usr/sbin:/usr/local/sbin" command -v ovs-vswitchd || true); \
	$(APT) update; \
	$(APT) install -y --no-install-recommends $$missing; \
	if [ -z "$$had_switch" ] && [ -d /run/systemd/system ]; then \
		$(SUDO) systemctl disable --now openvswitch-switch || true; \
	fi

.venv/installed: setup.cfg
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@

# Ryu 4.34 builds only with an old setuptools. One test runs the controllers under it.
.venv/ryu: | .venv/installed
	rm -rf .venv/ryu-build && $(BIN)/python -m venv .venv/ryu-build
	$(RYU_PIP) 'setuptools<58' wheel pbr
	$(RYU_PIP) --no-build-isolation --no-deps --target .venv/ryu-build/ryu ryu==4.34
	$(RYU_PIP) --no-deps --target .venv/ryu-build/ryu tinyrpc
	mv .venv/ryu-build/ryu $@ && rm -r .venv/ryu-build

demo: setup
	$(SUDO) $(BIN)/halo demo

lint: .venv/installed
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

# Under sudo the tests write no bytecode, so each of their processes would compile the source again.
test: browser setup $(RYU)
	$(BIN)/python -m compileall -q halo_sdn apps controller emulation
	$(AS_ROOT) $(PYTEST) --numprocesses=2 --dist=loadgroup --durations=20

# The long forms of four tests that `make test` samples.
census: .venv/installed
	HALO_TEST_CENSUS=all $(PYTEST) tests/controller/planning/test_census.py

crashes: .venv/installed
	HALO_TEST_SCHEDULES=10000 $(PYTEST) --timeout=0 tests/controller/hierarchy/test_crashes.py

drills: setup
	$(AS_ROOT) HALO_TEST_DRILLS=all $(PYTEST) tests/apps/live/test_drills.py

soak: setup
	$(AS_ROOT) HALO_SOAK_SECONDS=600 $(PYTEST) --timeout=0 tests/apps/live/test_soak.py

# `make bench ONLY="outage set-up"` runs some.
bench: setup .venv/flexnetsim/installed
	$(AS_ROOT) $(BIN)/python -m benchmarks $(ONLY)

.venv/flexnetsim/installed: | .venv/installed
	$(BIN)/python -m venv $(@D)
	$(@D)/bin/pip install --quiet --disable-pip-version-check flexnetsim numpy
	touch $@
