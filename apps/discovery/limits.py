"""What one client port may ask of its domain's controller. docs/attach.md lists these for users."""

#: The hosts a second that it may ask for, by ARP or by a first frame.
DEMAND_RATE = 100
#: The frames a second that it may send the controller in all.
FRAME_RATE = 250
#: A port that sends more frames than that is muted for this long.
STORM_SECONDS = 5
