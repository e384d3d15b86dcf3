"""What nobody means the other end to hear: machines, keys, knocks and breath. Each has a level of 1."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, signal

from library import Library, read
from signals import Audio, Dice, audio, convolved, level, normalised
from sources import in_turn

# A sound that has lasted for less may still be a held note. The features show when it has lasted this long: see
# kLastingWindows in lib/canceller/tuning.h.
LASTING_SECONDS = 7


@dataclass
class Noise:
    steady: Audio
    events: Audio
    unclear: tuple[float, float]  # The seconds in which a machine has only just started.


def hum(dice: Dice) -> Audio:
    """Of the mains, or the whine of a fan."""
    hz = dice.pick([50, 60, 50, 60, dice.scale(80, 3000)]) * dice.between(0.999, 1.001)
    cycles = np.arange(dice.frames) * hz / dice.rate
    phase = audio(2 * np.pi * (cycles % 1))
    orders = [k for k in range(1, dice.pick([2, 4, 10])) if k * hz < dice.rate / 2]
    return normalised(audio(sum(np.sin(k * (phase + k)) * dice.db(-20, 0) / k for k in orders)))


def motor(dice: Dice) -> Audio:
    """A buzz at a voice's pitch or a whine above it, whose speed wavers a little."""
    whine = dice.chance(0.3)
    hz = dice.scale(400, 0.4 * min(dice.rate, 16000)) if whine else dice.scale(60, 500)
    speed = 1 + dice.wander(dice.scale(0.1, 3)) * dice.scale(1e-4, 6e-3) * dice.chance(0.8)
    cycles = np.cumsum(speed, dtype=np.float64) * hz / dice.rate
    phase = audio(2 * np.pi * (cycles % 1))
    orders = [k for k in range(1, dice.pick([2, 2, 4] if whine else [4, 8, 12, 30])) if k * hz < 0.45 * dice.rate]
    slope, uneven = dice.between(0, 1.5), dice.between(0, 12)
    sound = sum(np.sin(k * phase + dice.between(0, 7)) * dice.db(-uneven, 0) / k**slope for k in orders)
    return normalised(audio(sound * np.exp(dice.wander(dice.scale(0.2, 5)) * dice.scale(0.005, 0.15))))


def fan(dice: Dice) -> Audio:
    """The rush of air, with the partials of its blades. Those are narrow bands of noise, which swell and fade."""
    size = fft.next_fast_len(dice.frames, True)
    at, hz = fft.rfftfreq(size, 1 / dice.rate), dice.scale(60, 500)
    off = ((at + hz / 2) % hz - hz / 2) / dice.scale(0.2, 5)
    partials = np.exp(-(off**2)) * (at > hz / 2) * (at < hz * dice.scale(1.5, 15)) * dice.scale(5, 100)
    sound = fft.irfft(fft.rfft(dice.white(size)) * audio(1 + partials), size)[: dice.frames]
    return normalised(convolved(audio(sound), dice.colour(3, dice.scale(10, 100), tilt=dice.between(-6, -1))))


def steady_noise(dice: Dice) -> Audio:
    sound = dice.white()
    if dice.chance(0.85):
        sound = convolved(sound, dice.colour(4, dice.scale(10, 200), tilt=dice.between(-7, 0.5)))
    if dice.chance(0.2):
        sound = sound * np.exp(dice.between(0, 0.3) * dice.wander(dice.scale(0.1, 3)))
    return audio(normalised(sound) + (hum(dice) * dice.db(-15, 25) if dice.chance(0.2) else 0))


def clicks(dice: Dice) -> Audio:
    """Keys, ticks and knocks."""
    strokes = (dice.random.random(dice.frames) < dice.scale(1, 15) / dice.rate) * (2 + dice.white())
    time = np.arange(dice.rate // 5) / dice.rate
    ring = audio(dice.white(len(time)) * np.exp(-time / dice.scale(0.002, 0.04)))
    return normalised(convolved(audio(strokes), convolved(ring, dice.colour(8, dice.scale(50, 1000)))))


def typing(library: Library, dice: Dice) -> Audio:
    """Recorded strokes in bursts, as another keyboard on another desk would give them."""
    group, speed, gap = library.strokes.group(dice), dice.scale(0.6, 1.5), dice.scale(0.06, 0.5)
    strokes = [read(dice.pick(group), dice, speed * dice.between(0.9, 1.1))[: dice.rate // 2] for _ in range(8)]
    sound, at = dice.silence(), dice.span(0, 1)
    while at < dice.frames:
        stroke = dice.pick(strokes)[: dice.frames - at]
        sound[at : at + len(stroke)] += stroke * dice.db(-12, 0)
        at += dice.span(0.3, 2) if dice.chance(0.07) else dice.span(0.2 * gap, 1.8 * gap)
    return normalised(convolved(sound, dice.colour(6, dice.scale(30, 600), tilt=dice.between(-4, 2))))


def rattle(dice: Dice) -> Audio:
    """Things that are knocked together, and ring at a few frequencies of their own."""
    bursts = np.maximum(0, dice.wander(dice.scale(0.5, 4)) - dice.between(0, 1)) ** 2
    hits = (dice.random.random(dice.frames) < bursts * dice.scale(5, 100) / dice.rate) * dice.white()
    hits[dice.moment()] = 1
    time, lowest, seconds = np.arange(dice.rate // 3) / dice.rate, dice.scale(80, 2500), dice.scale(0.005, 0.1)
    modes = [dice.scale(lowest, 0.45 * dice.rate) for _ in range(dice.pick([3, 8, 20]))]
    ring = sum(np.sin(2 * np.pi * hz * time) * np.exp(-time / seconds * (hz / lowest) ** 0.4) for hz in modes)
    return normalised(convolved(audio(hits), audio(ring + dice.white(len(time)) * np.exp(-time / 0.003))))


def thumps(dice: Dice) -> Audio:
    """Keys and steps that come through a case or a desk, which rings at a few low pitches."""
    lowest, seconds, attack = dice.scale(50, 400), dice.scale(0.015, 0.15), dice.scale(3e-4, 6e-3)
    modes = lowest * np.cumprod([1] + [dice.scale(1.15, 2) for _ in range(dice.pick([0, 2, 3, 5]))])
    time, gap, click = np.arange(dice.rate * 3 // 4) / dice.rate, dice.scale(0.1, 1.5), dice.db(-50, -12)
    modes = modes[modes < 0.45 * dice.rate]
    rings = np.exp(2j * np.pi * modes[:, None] * time) * np.exp(-time / seconds) * (1 - np.exp(-time / attack))
    slope, uneven = dice.between(0, 1.5), dice.between(0, 12)
    sound, at = dice.silence(), dice.span(0, 1)
    while at < dice.frames:
        weights = [dice.db(-uneven, 0) * np.exp(1j * dice.between(0, 7)) * (lowest / hz) ** slope for hz in modes]
        stroke = np.einsum("m,mt->t", weights, rings).real + click * dice.white(len(time)) * np.exp(-time / 0.01)
        sound[at : at + len(time)] += stroke[: dice.frames - at] * dice.db(-8, 0)
        at += dice.span(0.4 * gap, 1.6 * gap)
    return normalised(sound)


def breath(dice: Dice) -> Audio:
    """Puffs of air on the microphone: low noise that swells and flutters."""
    edges = dice.scale(20, 150), dice.scale(200, 2500)
    air = signal.sosfilt(signal.butter(dice.pick([1, 2, 3]), edges, "band", fs=dice.rate, output="sos"), dice.white())
    air = convolved(audio(air), dice.colour(dice.between(0, 3)))
    seconds, gap = dice.scale(0.15, 1.5), dice.scale(0.3, 3)
    flow, at = dice.silence(), dice.span(0, 1)
    while at < dice.frames:
        place = np.linspace(0, 1, dice.span(0.6 * seconds, 1.4 * seconds))
        puff = np.abs(np.sin(np.pi * place ** dice.scale(0.4, 1.2))) ** dice.between(0.7, 2.5) * dice.db(-8, 0)
        flow[at : at + len(puff)] = puff[: dice.frames - at]
        at += len(puff) + dice.span(0.3 * gap, 1.7 * gap)
    return normalised(audio(air * flow * np.exp(dice.wander(dice.scale(3, 30)) * dice.between(0, 0.5))))


def events(library: Library, dice: Dice) -> Audio:
    """Their level is that over the steady noise."""
    kinds = ["none"] * 8 + ["typing"] * 5 + ["recorded"] * 4 + ["thumps"] * 3 + ["breath", "rattle"] * 2 + ["clicks"]
    kind = dice.pick(kinds)
    if kind == "none":
        return dice.silence()
    if kind == "recorded":
        return in_turn(library.noise, dice, dice.pick([0, 0.3, 3]), 0.1) * dice.db(-5, 30)
    if kind in ("thumps", "breath"):
        return (thumps if kind == "thumps" else breath)(dice) * dice.db(5, 55)
    sound = typing(library, dice) if kind == "typing" else rattle(dice) if kind == "rattle" else clicks(dice)
    if dice.chance(0.6):
        time = np.arange(dice.rate // 2) / dice.rate
        room = dice.white(len(time)) * np.exp(-6.9 * time / dice.scale(0.15, 0.7))
        sound = normalised(sound + normalised(convolved(sound, audio(room))) * dice.db(-20, 0))
    return sound * dice.db(0, 45)


def machine(dice: Dice, most_db: float) -> tuple[Audio, tuple[float, float]]:
    """It may start during the call. Also returns the seconds in which it has only just done so."""
    sound = (motor if dice.chance(0.55) else fan)(dice) * dice.db(0, most_db)
    if not dice.chance(0.3):
        return sound, (0, 0)
    start = min(dice.moment(), dice.span(0.3, 4))
    sound *= audio(np.clip((np.arange(dice.frames) - start) / (1 + dice.span(0, 0.5)), 0, 1))
    return sound, (start / dice.rate, start / dice.rate + LASTING_SECONDS)


def noise(library: Library, dice: Dice) -> Noise:
    """Its parts have a level of 1 together."""
    steady, passing, unclear = steady_noise(dice), dice.silence(), (0.0, 0.0)
    has_machine = dice.chance(0.2)
    if has_machine:
        running, unclear = machine(dice, 35)
        steady = steady + running
    if not has_machine or dice.chance(0.4):
        passing = events(library, dice) * level(steady)
    both = level(steady + passing)
    return Noise(audio(steady / both), audio(passing / both), unclear)


def voice_like(dice: Dice) -> Noise:
    """One sound that has a voice's pitch or its rhythm, at a level of 1, far over the steady noise."""
    floor, kind = steady_noise(dice), dice.pick(["machine", "machine", "fan", "thumps", "thumps", "breath", "breath"])
    if kind in ("thumps", "breath"):
        return Noise(floor * dice.db(-70, -12), (thumps if kind == "thumps" else breath)(dice), (0, 0))
    running, unclear = machine(dice, 0) if kind == "machine" else (fan(dice), (0, 0))
    return Noise(running + floor * dice.db(-45, -8), dice.silence(), unclear)
