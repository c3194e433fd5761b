"""`Scheme.books`: a domain's resources under the names of HALO 0.1, for plug-ins that use them.

HALO's own code uses `Scheme.resources`, and declares with `failure_model`, `ring_policy` and
`shares_spare` what such a plug-in sets here in its `prepare`.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Protocol

from ..model.failures import FailureModel
from ..model.graph import Path
from ..model.service import ServiceClass
from ..resources.domain_resources import DomainResources
from ..resources.shared_spare import Risks
from ..resources.spectrum import Spectrum

_RING_POLICY = {"both_ways": "both_ways", "whole_rings": "stay_whole", "mixes_cycles": "mix_cycles"}


class _Owner(Protocol):
    resources: DomainResources
    shares_spare: bool

    def service_class(self) -> ServiceClass: ...


class _OldSpectrumNames:
    def __init__(self, spectrum: Spectrum) -> None:
        self._spectrum = spectrum

    def __getattr__(self, name: str) -> Any:
        return getattr(self._spectrum, "failed_links" if name == "dark" else name)


class OldResourceNames:
    _scheme: _Owner

    def __init__(self, scheme: _Owner) -> None:
        vars(self)["_scheme"] = scheme

    def risks(self, working: Path, onward: Sequence[str], back: Sequence[str]) -> Risks:
        return self._scheme.resources.risks(working, onward, back, self._scheme.service_class())

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):  # `copy` and `pickle` look for these before there is a scheme.
            raise AttributeError(name)
        resources = self._scheme.resources
        match name:
            case "ledger":
                return _OldSpectrumNames(resources.spectrum)
            case "pool":
                return resources.shared_spare
            case "mortal":
                return resources.failure_model.protected_nodes
            case "shares":
                return self._scheme.shares_spare
        if name in _RING_POLICY:
            return getattr(resources.ring_policy, _RING_POLICY[name])
        return getattr(resources, name)

    def __setattr__(self, name: str, value: Any) -> None:
        resources = self._scheme.resources
        if name == "mortal":
            resources.failure_model = FailureModel(frozenset(value))
        elif name == "shares":
            self._scheme.shares_spare = value
        elif name in _RING_POLICY:
            resources.ring_policy = replace(resources.ring_policy, **{_RING_POLICY[name]: value})
        else:
            setattr(resources, name, value)
