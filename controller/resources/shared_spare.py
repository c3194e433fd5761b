"""Spare channels, shared among backups that no single failure needs at once.

    a --- b     Lightpath 1 works on a-b, with the backup a-d-c-b.
    |     |     Lightpath 2 works on c-d, with the backup d-a-b-c.
    d --- c

No cut hits both, so the two backups share one spare channel on d-a, and one on b-c. There, the
labels 1 and 2 tell their frames apart. A third lightpath on a-b needs new spare channels all the
way: a cut of a-b would send its light and that of lightpath 1 along them together.

Each direction of a channel is counted by itself, as a fibre pair carries both at once.

On a flexible grid all this holds slot by slot, so backups of different widths may overlap in part.
Where light is limited, a backup is regenerated at every site that it passes, and keeps its slots
from one to the next.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from math import inf
from typing import NamedTuple

from ..errors import Reason
from ..model.channels import Channel, channel_at, highest, lowest, starts_in, wavelengths_in
from ..model.failures import ANY_FAILURE, Failure
from ..model.graph import Path
from .spectrum import Spectrum, Stuck

#: The highest label. A label travels as a VLAN id.
LABELS = 4094


class Risks(NamedTuple):
    """The failures that send light along a backup: from its first node onward, and back."""

    onward: tuple[Failure, ...]
    back: tuple[Failure, ...]
    #: They all lie outside this domain. No ring of the domain switches for them, so the backup may
    #: use the rings' channels.
    external: bool = False

    @classmethod
    def of(cls, failures: Iterable[Failure], *, external: bool = False) -> "Risks":
        """The same failures in both directions."""
        distinct = tuple(dict.fromkeys(failures))
        return cls(distinct, distinct, external)


#: The risks of a dedicated backup, which has its channels to itself.
DEDICATED = Risks.of([ANY_FAILURE])


@dataclass(slots=True, eq=False)
class SharedBackup:
    """A backup path, with a spare channel and a label for each of its links."""

    #: The key of the record that must be stored again if the backup moves to other channels.
    owner: str
    path: Path
    risks: Risks
    channels: list[Channel] = field(default_factory=list)
    #: On each channel, the label that tells this backup's frames from those of the others.
    labels: list[int] = field(default_factory=list)


#: A backup, and the index of one of its links.
_BackupHop = tuple[SharedBackup, int]


class SharedSpare:
    """The spare channels of a `Spectrum`. One is held while a backup uses it or a ring pins it."""

    def __init__(self, spectrum: Spectrum, changed: set[str]) -> None:
        """The owner of each backup that is moved to another channel is added to `changed`."""
        self._spectrum = spectrum
        self._changed = changed
        #: By link and the node that sends into it: the wavelengths that each failure would light.
        self._lit: defaultdict[tuple[str, str], dict[Failure, int]] = defaultdict(dict)
        #: The backups on each wavelength or slot, by label.
        self._users: dict[Channel, dict[int, _BackupHop]] = {}
        #: By link, the wavelengths that belong to rings.
        self._pinned = dict.fromkeys(spectrum.fibres, 0)
        #: The channels that have lost a user since the last `repack`, in order.
        self._lost_users: dict[Channel, None] = {}

    # What a new backup would need.

    def shareable(self, link: str, tail: str, head: str, risks: Risks) -> int:
        """The mask of a link's spare wavelengths that a backup from `tail` to `head` may share."""
        mask = self._spectrum.fibres[link].spare
        if not risks.external:
            mask &= ~self._pinned[link]
        if not mask or risks == DEDICATED:
            return 0
        onward, back = self._lit[link, tail], self._lit[link, head]
        in_use = onward.get(ANY_FAILURE, 0)
        for failure in risks.onward:
            in_use |= onward.get(failure, 0)
        for failure in risks.back:
            in_use |= back.get(failure, 0)
        return mask & ~in_use

    def lacking(self, path: Path, risks: Risks) -> list[str]:
        """The links of a path on which a new backup would find no channel to share."""
        hops = zip(path.links, path.nodes, path.nodes[1:], strict=False)
        return [link for link, tail, head in hops if not self.shareable(link, tail, head, risks)]

    def usable(self, link: str, tail: str, head: str, risks: Risks) -> int:
        """The mask of a link's wavelengths that a backup could have: shared, or now free."""
        return self.shareable(link, tail, head, risks) | self._spectrum.fibres[link].free

    def price(self, path: Path, risks: Risks, gbps: float = 0) -> float:
        """How many spare channels, or slots, a new backup would add; `inf` if it cannot be lit."""
        if self._spectrum.transmission:
            return self._fit(path, risks, gbps)[1]
        lacking = self.lacking(path, risks)
        if all(self._spectrum.fibres[link].free for link in lacking):
            return len(lacking)
        return inf

    def prices(
        self, ends: Mapping[str, tuple[str, str]], risks: Risks, gbps: float = 0
    ) -> dict[str, float]:
        """What each link by itself would add to a new backup: 0 channels, 1, or `inf` if full."""
        fibres, transmission = self._spectrum.fibres, self._spectrum.transmission
        is_flexible = transmission and transmission.is_flexible
        prices = {}
        for link, (a, b) in ends.items():
            shareable, free = self.shareable(link, a, b, risks), fibres[link].free
            if transmission and is_flexible and (shareable or free):
                width = transmission.width((link,), gbps)
                shareable, free = starts_in(shareable, width), starts_in(shareable | free, width)
            if shareable:
                prices[link] = 0.0
            elif free:
                prices[link] = 1.0
            else:
                prices[link] = inf
        return prices

    def load(self, path: Path, failure: Failure) -> int:
        """The most channels that a failure would already light on any one link of a path."""
        hops = zip(path.links, path.nodes, strict=False)
        return max((self._lit[hop].get(failure, 0).bit_count() for hop in hops), default=0)

    # Backups.

    def open(self, owner: str, path: Path, risks: Risks, gbps: float = 0) -> SharedBackup:
        """Book a backup, sharing channels where that is safe. If it raises Stuck, it holds none."""
        backup = SharedBackup(owner, path, risks)
        channels, price = self._fit(path, risks, gbps)
        try:
            for at, channel in enumerate(channels):
                backup.labels.append(self._free_label(channel, range(1, LABELS + 1)))
                backup.channels.append(self._spectrum.take_spare(*channel))
                self._join(backup, at)
            if price == inf:
                transmission = self._spectrum.transmission
                is_in_reach = not transmission or transmission.reaches(path)
                reason = Reason.SPARE if is_in_reach else Reason.REACH
                raise Stuck(reason, path.links[len(channels)])
        except Stuck:
            self.close(backup)
            raise
        return backup

    def adopt(self, backup: SharedBackup) -> None:
        """Take in a stored backup, on the channels that it had."""
        for at, channel in enumerate(backup.channels):
            self._spectrum.take_spare(*channel)
            self._join(backup, at)

    def paths(self) -> list[Path]:
        """The paths of the backups that there are, each once."""
        users = (user for users in self._users.values() for user in users.values())
        return sorted({backup.path for backup, _ in users})

    def close(self, backup: SharedBackup) -> None:
        """Release a backup, and free the channels that nothing else uses."""
        for at, channel in enumerate(backup.channels):
            self._leave(backup, at)
            self._lost_users[channel] = None

    # The channels of rings.

    def can_pin(self, link: str) -> bool:
        """Whether a new ring could have a channel on this link."""
        return bool(self._spectrum.fibres[link].free or self._external_only(link))

    def pinnable(self, links: Sequence[str]) -> int:
        """The mask of the wavelengths that a new ring could have on all of these links."""
        common = -1
        for link in links:
            common &= self._spectrum.fibres[link].free | self._external_only(link)
        return common

    def best_to_pin(self, links: Sequence[str]) -> int:
        """Of the `pinnable` wavelengths, which there must be, the one that adds least spare."""
        shareable = [self._external_only(link) for link in links]
        return _most_shared(self.pinnable(links), 1, shareable)[0]

    def pin(self, link: str, wavelength: int = 0) -> Channel:
        """Hold a channel for a ring: the given one, else one that it can share, else a new one."""
        if not wavelength and (shareable := self._external_only(link)):
            wavelength = lowest(shareable)
        channel = self._spectrum.take_spare(link, wavelength)
        self._pinned[link] |= channel.mask
        return channel

    def unpin(self, channel: Channel) -> None:
        """Give up a ring's channel. It stays spare if backups use it."""
        self._pinned[channel.link] &= ~channel.mask
        if channel in self._users:
            self._lost_users[channel] = None
        else:
            self._spectrum.give_back(channel)

    # Winning spare back.

    def can_vacate(self, channel: Channel) -> bool:
        """Whether each backup on a channel fits on another spare channel of the link.

        They can be tested one at a time: as they share a channel now, they cannot clash elsewhere.
        """
        users = self._users.get(channel, {}).values()
        return all(self._may_move(*user) and self._shareable_for(*user) for user in users)

    def vacate(self, channel: Channel) -> None:
        """Move all backups off a channel. `can_vacate` must hold."""
        for backup, at in list(self._users.get(channel, {}).values()):
            other = Channel(channel.link, highest(self._shareable_for(backup, at)))
            # The label's parity must flip. It is part of the id of the failover group, so the
            # switch gets a new group, and changes label and wavelength at one stroke. Otherwise
            # the old label would go out on the new wavelength, where it is another backup's.
            other_parity = range(1 + backup.labels[at] % 2, LABELS + 1, 2)
            label = self._free_label(other, other_parity)
            self._leave(backup, at)
            backup.channels[at], backup.labels[at] = other, label
            self._join(backup, at)
            self._changed.add(backup.owner)

    def repack(self) -> None:
        """For each channel that has lost a user, try to free one channel of its link."""
        channels, self._lost_users = self._lost_users, {}
        if self._spectrum.transmission and self._spectrum.transmission.is_flexible:
            return  # A backup of several slots cannot move one slot at a time.
        for link, wavelength, _ in channels:
            unpinned = self._unpinned(link)
            if not unpinned:
                continue
            # The lowest comes first, to keep the spare together at the top of the spectrum.
            for candidate in (Channel(link, lowest(unpinned)), Channel(link, wavelength)):
                if unpinned & candidate.mask and self.can_vacate(candidate):
                    self.vacate(candidate)
                    break

    def _unpinned(self, link: str) -> int:
        return self._spectrum.fibres[link].spare & ~self._pinned[link]

    def _external_only(self, link: str) -> int:
        """The mask of the spare wavelengths that have only backups for external failures."""
        mask = 0
        for wavelength in wavelengths_in(self._unpinned(link)):
            users = self._users[Channel(link, wavelength)].values()
            if all(backup.risks.external for backup, _ in users):
                mask |= 1 << wavelength
        return mask

    def _fit(self, path: Path, risks: Risks, gbps: float) -> tuple[list[Channel], float]:
        """The channels for a new backup that add fewest spare slots, and how many they add.

        If it cannot be lit they add `inf`, and end where the section begins that has no room.
        """
        transmission, fibres = self._spectrum.transmission, self._spectrum.fibres
        nodes, links = path
        channels: list[Channel] = []
        added = start = 0
        if not transmission:
            for at, link in enumerate(links):
                shareable = self.shareable(link, nodes[at], nodes[at + 1], risks)
                if not (usable := shareable or fibres[link].free):
                    return channels, inf
                channels.append(channel_at(link, highest(usable), 1))
                added += not shareable
            return channels, added
        for first, last in transmission.sections(path):
            section, usable, masks = links[first:last], -1, []
            for at, link in enumerate(section, first):
                masks.append(self.shareable(link, nodes[at], nodes[at + 1], risks))
                usable &= masks[-1] | fibres[link].free
            width = transmission.width(section, gbps)
            if not (width and (starts := starts_in(usable, width))):
                return channels, inf
            start, shared = _most_shared(starts, width, masks, preferred=start)
            for link in section:
                channels.append(channel_at(link, start, width))
            added += width * len(section) - shared
        return channels, added

    def _may_move(self, backup: SharedBackup, at: int) -> bool:
        """Whether one hop of a backup can change its wavelength, and leave the others be."""
        transmission = self._spectrum.transmission
        return not transmission or (at, at + 1) in transmission.sections(backup.path)

    def _shareable_for(self, backup: SharedBackup, at: int) -> int:
        nodes, links = backup.path
        return self.shareable(links[at], nodes[at], nodes[at + 1], backup.risks)

    def _free_label(self, channel: Channel, labels: range) -> int:
        """The first of these labels that no backup has on any slot of a channel."""
        taken: set[int] = set()
        for slot in channel.slots():
            taken.update(self._users.get(slot, ()))
        for label in labels:
            if label not in taken:
                return label
        raise Stuck(Reason.LABELS, channel.link)

    def _join(self, backup: SharedBackup, at: int) -> None:
        label, hop = backup.labels[at], (backup, at)
        for slot in backup.channels[at].slots():
            self._users.setdefault(slot, {})[label] = hop
        self._toggle_lit(backup, at)

    def _leave(self, backup: SharedBackup, at: int) -> None:
        self._toggle_lit(backup, at)
        label = backup.labels[at]
        for slot in backup.channels[at].slots():
            users = self._users[slot]
            del users[label]
            if not users:
                del self._users[slot]
                if not self._pinned[slot.link] & slot.mask:
                    self._spectrum.give_back(slot)

    def _toggle_lit(self, backup: SharedBackup, at: int) -> None:
        """Set a backup's bits, or clear them. No other backup has the same failure there."""
        channel, nodes, risks = backup.channels[at], backup.path.nodes, backup.risks
        mask = channel.mask
        for sender, failures in ((nodes[at], risks.onward), (nodes[at + 1], risks.back)):
            lit = self._lit[channel.link, sender]
            for failure in failures:
                lit[failure] = lit.get(failure, 0) ^ mask


def _most_shared(
    starts: int, width: int, shareable: Sequence[int], preferred: int = 0
) -> tuple[int, int]:
    """Of some first slots, the one at which a signal shares most slots, and how many it shares.

    `shareable` has a mask for each link. Of equals the `preferred` one wins, which saves a
    regenerator, and then the highest, which keeps the spare away from the working channels.
    """
    block, everywhere, anywhere = (1 << width) - 1, -1, 0
    for mask in shareable:
        everywhere &= mask
        anywhere |= mask

    if wholly_shared := starts & starts_in(everywhere, width):
        best = preferred if wholly_shared >> preferred & 1 else highest(wholly_shared)
        return best, width * len(shareable)
    partly_shared = starts & ~starts_in(~anywhere, width)
    if not partly_shared:
        return preferred if starts >> preferred & 1 else highest(starts), 0

    def shared_at(start: int) -> int:
        return sum((mask >> start & block).bit_count() for mask in shareable)

    best = max(wavelengths_in(partly_shared), key=lambda at: (shared_at(at), at == preferred, at))
    return best, shared_at(best)
