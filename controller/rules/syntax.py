"""Write rules as `ovs-ofctl -O OpenFlow13` reads them in add-flows, add-groups and add-meter."""

from .model import (
    CONTROLLER,
    IN_PORT,
    UNTAGGED,
    WHOLE_ID,
    Action,
    Bucket,
    Flow,
    Group,
    Match,
    Output,
    PopVlan,
    PushVlan,
    Rule,
    SetPcp,
    SetVlan,
    ToGroup,
)

#: OpenFlow sets this bit in a VLAN id to say that there is a tag.
VLAN_PRESENT = 0x1000
_PORT_NAMES = {IN_PORT: "in_port", CONTROLLER: "controller"}


def ofctl(rule: Rule) -> str:
    """A rule as one line, such as `table=0,priority=1,in_port=2,dl_vlan=7,actions=output:3`."""
    if isinstance(rule, Flow):
        return _flow(rule)
    if isinstance(rule, Group):
        return ",".join([f"group_id={rule.id},type=ff", *map(_bucket, rule.buckets)])
    band = f"type=drop,rate={rule.kbps},burst_size={rule.burst_kbit}"
    return f"meter={rule.id},kbps,burst,stats,band={band}"


def _flow(flow: Flow) -> str:
    cookie = [f"cookie={flow.cookie:#x}"] if flow.cookie else []
    head = [*cookie, f"table={flow.table}", f"priority={flow.priority}", *_fields(flow.match)]
    instructions = [] if flow.meter is None else [f"meter:{flow.meter}"]
    instructions += map(_action, flow.actions)
    if flow.write_metadata is not None:
        instructions.append(f"write_metadata:{flow.write_metadata:#x}")
    if flow.goto is not None:
        instructions.append(f"goto_table:{flow.goto}")
    return ",".join(head) + ",actions=" + (",".join(instructions) or "drop")


def _fields(match: Match) -> list[str]:
    fields = [] if match.in_port is None else [f"in_port={match.in_port}"]
    if match.vlan is not None:
        fields.append(_vlan(match.vlan, match.vlan_mask))
    if match.pcp is not None:
        fields.append(f"vlan_pcp={match.pcp}")
    if match.eth_src is not None:
        fields.append(f"dl_src={match.eth_src}")
    if match.eth_dst is not None:
        fields.append(f"dl_dst={match.eth_dst}")
    if match.eth_type is not None:
        fields.append(f"dl_type={match.eth_type:#06x}")
    if match.arp_target is not None:
        fields.append(f"arp_tpa={match.arp_target}")
    if match.metadata is not None:
        fields.append(f"metadata={match.metadata:#x}")
    return fields


def _vlan(vlan: int, mask: int) -> str:
    if mask != WHOLE_ID:
        return f"vlan_tci={VLAN_PRESENT | vlan & mask:#06x}/{VLAN_PRESENT | mask:#06x}"
    if vlan == UNTAGGED:
        return "vlan_tci=0x0000/0x1fff"  # To ovs-ofctl, dl_vlan=0 is a tag whose id is 0.
    return f"dl_vlan={vlan}"


def _bucket(bucket: Bucket) -> str:
    actions = ",".join(map(_action, bucket.actions)) or "drop"
    return f"bucket=watch_port:{bucket.watch_port},actions={actions}"


def _action(action: Action) -> str:
    match action:
        case PushVlan():
            return "push_vlan:0x8100"
        case PopVlan():
            return "pop_vlan"
        case SetVlan(vlan):
            return f"set_field:{VLAN_PRESENT | vlan}->vlan_vid"
        case SetPcp(pcp):
            return f"set_field:{pcp}->vlan_pcp"
        case Output(port):
            return _PORT_NAMES.get(port, f"output:{port}")
        case ToGroup(group):
            return f"group:{group}"
