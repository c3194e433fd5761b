"""Open vSwitch's own tools on a running testbed, as a second opinion on ours."""

import re
import shlex
import subprocess

from halo_sdn.controller.model.wiring import wire
from halo_sdn.controller.rules.pipeline import Lookup, Tag
from halo_sdn.controller.rules.syntax import ofctl
from halo_sdn.controller.rules.tracer import Tracer

OFCTL = ("ovs-ofctl", "-O", "OpenFlow13")


def beside_switches(testbed, *commands):
    """Run these command lines in turn, and give the output of each."""
    script = "".join(f"{shlex.join(map(str, words))}\necho @@\n" for words in commands)
    done = subprocess.run(
        testbed.switch_command(["sh", "-e"]), input=script, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.split("@@\n")[:-1]


def load_tables(testbed, tables, folder):
    """Empty the switches, and fill them through ovs-ofctl from files in this folder."""
    commands = []
    for node in testbed.network.nodes:
        bridge = testbed.bridge(node)
        commands += [(*OFCTL, f"del-{kind}", bridge) for kind in ("flows", "groups", "meters")]
        if node not in tables:
            continue
        commands += [(*OFCTL, "add-meter", bridge, ofctl(m)) for m in tables[node].meters.values()]
        for kind in ("groups", "flows"):
            path = folder / f"{bridge}.{kind}"
            path.write_text("".join(f"{ofctl(r)}\n" for r in getattr(tables[node], kind).values()))
            commands.append((*OFCTL, f"add-{kind}", bridge, path))
    beside_switches(testbed, *commands)


def assert_traces_agree(testbed, traces):
    """Each step uses the flows and groups, and has the outcome, that `ofproto/trace` gives.

    The switches must hold the tables that were traced, with the same links cut.
    """
    steps = [(trace.frame, step) for trace in traces for step in trace.steps]
    commands = [
        ("ovs-appctl", "ofproto/trace", testbed.bridge(step.node), f"in_port={step.in_port}",
         _packet(frame, step.tags_in))
        for frame, step in steps
    ]  # fmt: skip
    ports, *answers = beside_switches(testbed, ("ovs-appctl", "dpif/show"), *commands)
    port_of = {inner: int(port) for port, inner in re.findall(r" (\d+)/(\d+):", ports)}
    for (_, step), answer in zip(steps, answers, strict=True):
        flows = [use.flow for use in step.used if isinstance(use, Lookup) and use.flow]
        seen = re.findall(r"^ *(\d+)\. (?!No match).*priority (\d+)", answer, re.MULTILINE)
        assert [(str(f.table), str(f.priority)) for f in flows] == seen, (step, answer)
        groups = [str(use.group.id) for use in step.used if not isinstance(use, Lookup)]
        assert groups == re.findall(r"^ *group:(\d+)", answer, re.MULTILINE), (step, answer)
        outputs = _outputs(answer.rpartition("Datapath actions:")[2], step.tags_in, port_of)
        expected = [] if step.out_port is None else [(step.out_port, step.tags_out)]
        assert outputs == expected, (step, answer)
    return len(steps)


def assert_tracer_agrees(testbed, tables, services, down=()):
    """Cut these links, hold both directions of each service against the switches, and repair."""
    tracer = Tracer(testbed.network, wire(testbed.network), tables)
    traces = [tracer.trace(s, reverse=back, down=down) for s in services for back in (False, True)]
    testbed.cut(down)
    try:
        return assert_traces_agree(testbed, traces)
    finally:
        testbed.repair(down)


def _packet(frame, tags):
    head = frame.eth_dst.replace(":", "") + "020000000001"
    vlans = "".join(f"8100{tag.pcp << 13 | tag.id:04x}" for tag in tags)
    return f"{head}{vlans}{frame.eth_type:04x}" + "4500002e000000004011" + "00" * 36


def _outputs(actions, tags, port_of):
    outputs = []
    for name, arguments in re.findall(r"(\w+)(?:\(([^()]*)\))?", actions.splitlines()[0]):
        if name == "pop_vlan":
            tags = tags[1:]
        elif name == "push_vlan":
            vlan, pcp = re.search(r"vid=(\d+),pcp=(\d+)", arguments).groups()
            tags = (Tag(int(vlan), int(pcp)), *tags)
        elif name.isdigit():
            outputs.append((port_of[name], tags))
        else:
            assert name in ("drop", "meter"), actions
    return outputs
