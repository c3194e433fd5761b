# `make setup PYTHON=python3.12` chooses the Python. Otherwise scripts/python.sh does.
export PYTHON
BIN := .venv/bin
SUDO := $(if $(filter 0,$(shell id -u)),,sudo)

# Mininet's own package supplies mnexec; its Python library comes with HALO.
PACKAGES := ethtool iperf3 iproute2 iputils-ping mininet openvswitch-switch tcpdump
# It makes the switches faster. Debian 13 and Ubuntu 24.04 have the second name.
TCMALLOC := libtcmalloc-minimal4,libtcmalloc-minimal4t64
# Debian's names, and then Ubuntu's.
CHROMIUM := chromium,chromium-browser chromium-driver,chromium-chromedriver
# What boots the virtual machine of `make test-kernel`.
VM_PACKAGES := busybox-static cpio kmod qemu-system-x86 xz-utils
# Debian's own Pythons cannot make a virtual environment without a package such as python3.11-venv.
VENV_PACKAGE := import importlib.util, sys; \
	importlib.util.find_spec("ensurepip") or print("python3.%d-venv" % sys.version_info[1])
# As root, or the testbed's tests would skip; and so with no caches that the user could not remove.
AS_ROOT := $(SUDO) env CI="$$CI" PYTHONDONTWRITEBYTECODE=$(if $(SUDO),1)
PYTEST := $(BIN)/pytest $(if $(SUDO),-p no:cacheprovider)
RYU_PIP := .venv/ryu-build/bin/pip install --quiet --disable-pip-version-check

.PHONY: setup packages browser ryu demo lint test test-kernel census crashes drills soak bench always
.NOTPARALLEL:

setup: packages .venv/installed

# The Python is found first, so that nothing is installed on a machine that has none that fits.
packages:
	@python=$$(sh scripts/python.sh) && \
		sh scripts/packages.sh $(PACKAGES) $$("$$python" -c '$(VENV_PACKAGE)')
	@sh scripts/packages.sh --optional $(TCMALLOC)

# Only the tests of the web page need one.
browser:
	@sh scripts/packages.sh --optional $(CHROMIUM)

# This file changes only when the environment is made, and HALO is then installed again.
.venv/pyvenv.cfg: always
	@sh scripts/venv.sh

.venv/installed: setup.cfg .venv/pyvenv.cfg
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@

# The setuptools that builds Ryu does not run on Python 3.12 or later.
ryu: .venv/installed
	@if $(BIN)/python -c 'import sys; sys.exit(sys.version_info >= (3, 12))'; then \
		$(MAKE) --no-print-directory --silent .venv/ryu; \
	fi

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
test: setup browser ryu
	$(BIN)/python -m compileall -q halo_sdn apps controller emulation
	$(AS_ROOT) $(PYTEST) --numprocesses=2 --dist=loadgroup --durations=20

# The kernel's datapath and netem, in QEMU. `make test-kernel ONLY="FILE -k WORD"` runs some, or
# others. The machine cannot write bytecode, and would be slow to compile the source.
test-kernel: setup
	@sh scripts/packages.sh $(VM_PACKAGES)
	$(BIN)/python -m compileall -q halo_sdn apps controller emulation
	sh scripts/kernel-vm.sh $(or $(ONLY),tests/kernel)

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
