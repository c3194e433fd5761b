"""Prints the JSON documents of `halo flows`, `halo trace` and `halo verify` for a person."""

from __future__ import annotations

from typing import TYPE_CHECKING

from halo_sdn.controller.model.wording import counted, some

from .output import table

if TYPE_CHECKING:
    from halo_sdn.controller.model.network import Json

#: A person gets this many faults, and `--json` gets all.
_MAX_FAULTS = 12
#: For each kind of rule, the word that labels it, and the field of ovs-ofctl that numbers it.
_LABELS = {
    "flow": ("table", "table="),
    "group": ("group", "group_id="),
    "meter": ("meter", "meter="),
}


def print_rules(rules: list[Json], *, with_counters: bool) -> None:
    if not rules:
        print("No rules.")
    elif with_counters:
        rows = [[_label(rule), _packets(rule), _explanation(rule)] for rule in rules]
        table(["rule", "packets", "what it does"], rows)
    else:
        table(["rule", "what it does"], [[_label(rule), _explanation(rule)] for rule in rules])


def print_raw_rules(rules: list[Json]) -> None:
    """Print rules in ovs-ofctl's syntax, with any counters as comments."""
    for rule in rules:
        if "packets" in rule:
            print(f"{rule['raw']}  # packets: {_packets(rule)}")
        else:
            print(rule["raw"])


def print_trace(trace: Json) -> None:
    cuts = f"{', '.join(trace['cut'])} cut" if trace["cut"] else "no cut"
    print(f"{trace['id']} from {trace['source']} to {trace['target']}, with {cuts}")
    rows = []
    for at, step in enumerate(trace["steps"]):
        for index, rule in enumerate(step["rules"]):
            rows.append([step["node"] if index == 0 else "", _label(rule), _explanation(rule)])
        if step["converts"] or step["regenerates"]:
            rows.append(["", "light", _change_of_light(trace, at)])
    if rows:
        table(["node", "rule", "what it does"], rows)
    _print_conversions(trace)
    nodes = [step["node"] for step in trace["steps"]]
    if trace["delivered"]:
        print(f"Delivered after {counted(len(nodes) - 1, 'hop')}: {' > '.join(nodes)}")
    else:
        why = trace["why"] or "it comes out at the wrong client, or with its tags changed"
        print(f"Lost at {nodes[-1]}: {why}. Its path: {' > '.join(nodes)}")


def _change_of_light(trace: Json, at: int) -> str:
    """What a step that converts or regenerates the light does to it."""
    from halo_sdn.controller.planning.inspection.slots import spectrum_in_words

    def spectrum(step: Json) -> str:
        return spectrum_in_words(step["wavelength"], step["width"], flexible=is_flexible)

    steps, is_flexible = trace["steps"], trace["grid"] == "flex"
    step = steps[at]
    if step["converts"]:
        verb = "Regenerated, and changed" if step["regenerates"] else "Changed"
        return f"{verb} from {spectrum(steps[at - 1])} to {spectrum(step)}."
    if at == 0:
        return "Regenerated, as its detour starts here."
    if step["wavelength"] is None:
        return "Regenerated, as its detour ends here."
    return f"Regenerated, and stays on {spectrum(step)}."


def _print_conversions(trace: Json) -> None:
    """Sum up where the wavelength changes, and where else the light is regenerated."""
    steps, is_flexible = trace["steps"], trace["grid"] == "flex"
    if trace["conversions"]:
        changes = "The slots change" if is_flexible else "The wavelength changes"
        print(f"{changes} at {', '.join(trace['conversions'])}.")
    elif any(step["link"] for step in steps):
        print("The slots do not change." if is_flexible else "The wavelength does not change.")
    if others := [step["node"] for step in steps if step["regenerates"] and not step["converts"]]:
        print(f"Regenerated without a change at {', '.join(others)}.")


def print_verification(result: Json) -> None:
    rules = f"{counted(result['rules'], 'rule')} in {result['switches']:,} switches"
    if result["faults"]:
        _print_faults(result["faults"], rules)
        return
    failures = counted(result["cuts"], "cut")
    if result["dead_nodes"]:
        failures += f" and {counted(result['dead_nodes'], 'node failure')}"
    exceptions = ""
    if result["unprotected"]:
        gaps = [f"{name} ({some(links, 3)})" for name, links in result["unprotected"].items()]
        exceptions = f",\nexcept where the plan says that they are unprotected: {some(gaps)}"
    print(
        f"Verified: {rules} deliver {counted(result['services'], 'connection')} both ways under "
        f"each of {failures}{exceptions}.\n"
        f"No frame loops or goes astray under any of {counted(result['pairs'], 'pair')} of cuts."
    )
    if result["cut"]:
        print(f"Cut now: {some(result['cut'])}. The proof starts from a network with no cut.")


def _print_faults(faults: list[Json], rules: str) -> None:
    for fault in faults[:_MAX_FAULTS]:
        print(f"{fault['kind']}: {fault['text']}")
    rest = "; --json lists all" if len(faults) > _MAX_FAULTS else ""
    print(f"Failed: {counted(len(faults), 'fault')} among {rules}{rest}.")


def _label(rule: Json) -> str:
    """Where a rule is in its switch, such as `table 0` or `group 65545`."""
    word, field = _LABELS[rule["kind"]]
    number = rule["raw"].partition(field)[2].replace(",", " ").split()[0]
    return f"{word} {number}"


def _explanation(rule: Json) -> str:
    """What a rule does. One that is not in the plan is also quoted, so that it can be found."""
    if rule["planned"]:
        return str(rule["text"])
    return f"{rule['text']} `{rule['raw']}`"


def _packets(rule: Json) -> str:
    """A rule's packet count: for a group by bucket, and for a meter with its drops."""
    if rule.get("bucket_packets"):
        return " + ".join(map(str, rule["bucket_packets"]))
    dropped = f" ({rule['dropped']} dropped)" if rule.get("dropped") else ""
    return f"{rule.get('packets', '-')}{dropped}"
