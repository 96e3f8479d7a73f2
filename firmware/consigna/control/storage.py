"""What stores water beyond the pumps. A compliance is the volume taken in for each metre of head."""

_ATMOSPHERE = 10.33  # m


class Storage:
    main: float  # its compliance
    main_m3: float
    crossing_s: float  # a wave's time along the main
    air_m4: float  # Boyle's constant, for the vessel
    precharge: float

    def vessel(self, head: float) -> float:
        return self.air_m4 / (head + _ATMOSPHERE) ** 2 if head > self.precharge else 0.0

    def compliance(self, head: float) -> float:
        return self.main + self.vessel(head)

    def within_reach(self, head: float, seconds: float) -> float:
        """A loop this quick feels only the part of the main that a wave has reached."""
        return self.vessel(head) + (
            self.main * seconds / self.crossing_s if self.crossing_s > seconds else self.main
        )
