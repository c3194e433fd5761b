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

.PHONY: setup packages demo lint test
.NOTPARALLEL:

setup: packages .venv/installed

# Debian starts a system Open vSwitch when it installs one. The testbed runs its own, so a
# service that only this install brought is switched off again.
packages:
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

demo: setup
	$(SUDO) $(BIN)/halo demo

lint: .venv/installed
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

# As root, or the testbed's tests would skip; and so with no caches that the user could not remove.
test: setup
	$(if $(SUDO),sudo env CI="$$CI" PYTHONDONTWRITEBYTECODE=1) $(BIN)/pytest $(if $(SUDO),-p no:cacheprovider)
