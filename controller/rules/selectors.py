"""Which of a client's frames belong to a lightpath or circuit, as OpenFlow matches on addresses."""

from .clients import Clients, client_mac, sender_and_receiver
from .model import ARP, BROADCAST, Match


def selectors(name: str, clients: Clients | None, *, onward: bool) -> list[Match]:
    """The frames that go one way along the lightpath with this id. The matches have no port or tag.

    At a node's client port they are those for the lightpath's own MAC address, and on a wire they
    are all frames. Between hosts they are those from the one to the other, and the ARP requests for
    the other too, so that the hosts still find each other when every controller is dead.
    """
    if clients is None:
        return [Match(eth_dst=client_mac(name, at_target=onward))]
    sender, receiver = sender_and_receiver(clients, onward=onward)
    matches = [Match(eth_src=sender.mac, eth_dst=receiver.mac)]
    if receiver.ip:
        matches.append(
            Match(eth_src=sender.mac, eth_dst=BROADCAST, eth_type=ARP, arp_target=receiver.ip)
        )
    return matches


def tagged_frames(port: int) -> Match:
    """The frames that a wire cannot take: a detour's two tags leave no room for a client's own."""
    return Match(port, vlan=0, vlan_mask=0)
