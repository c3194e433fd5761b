"""What a grooming scheme can be asked for."""

from ..errors import BadInput
from .messages import Request


def require_fit(request: Request, units: int) -> None:
    if request.units > units:
        raise BadInput(
            f"a circuit of {request.units} units from {request.source} to {request.target} is "
            f"larger than a wavelength, which holds {units}; ask for several smaller ones"
        )
    if request.vlan is not None:
        raise BadInput("a circuit is selected by its destination MAC; leave out `vlan`")
