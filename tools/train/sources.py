"""What sounds at either end of a call: talkers, music and tones. Each has a level of 1."""

import numpy as np
from scipy import ndimage, signal

from library import Library, Shelf, read
from signals import Audio, Dice, audio, convolved, level, normalised

FORMANTS_HZ = [(250, 900), (900, 2400), (2200, 3600)]


def sustained(sound: Audio, dice: Dice) -> Audio:
    """Without what lies well before and after the speech: a clip often has its speaker's mouse."""
    run = dice.rate // 100
    powers = np.mean(sound[: len(sound) // run * run].reshape(-1, run) ** 2, axis=1)
    lasting = np.flatnonzero(ndimage.minimum_filter1d(powers, 7, mode="constant") > 0.01 * level(sound) ** 2)
    if len(lasting) == 0:
        return sound
    part = sound[max(0, lasting[0] - 20) * run : (lasting[-1] + 25) * run]
    return audio(part * signal.windows.tukey(len(part), min(1, 6 * run / len(part))))


def in_turn(shelf: Shelf, dice: Dice, longest_pause: float, change: float, trimmed: bool = False) -> Audio:
    """Recordings one after the other. `change` is the chance that another group takes over."""
    sound, at = dice.silence(), 0
    while at < dice.frames:
        if at == 0 or dice.chance(change):
            # Another speed is another size of throat, or of instrument.
            group, speed = shelf.group(dice), dice.pick([1, 1, 1, 0.75, 0.85, 0.92, 1.1, 1.25])
        piece = np.pad(read(dice.pick(group), dice, speed), (0, 1024))
        piece = normalised(sustained(piece, dice) if trimmed else piece)[: dice.frames - at]
        sound[at : at + len(piece)] = piece * dice.db(-4, 4)
        at += len(piece) + dice.span(0, longest_pause)
    return normalised(sound)


def speech(library: Library, dice: Dice) -> Audio:
    return in_turn(library.speech, dice, dice.pick([0.1, 0.6, 1.5, 3]), dice.pick([0, 0.5]), trimmed=True)


def music(library: Library, dice: Dice) -> Audio:
    sound = in_turn(library.music, dice, 0.1, 0.1)
    return normalised(sound + in_turn(library.music, dice, 0.5, 0)) if dice.chance(0.3) else sound


def notes(dice: Dice, sung: bool) -> Audio:
    """Sung vowels, or beeps and chimes: partials that have a vibrato, or are steady."""
    sound, at = dice.silence(), 0
    ratios = np.arange(1.0, 25 if sung else dice.pick([2, 3, 6]))
    ratios = ratios if sung or dice.chance(0.5) else ratios ** dice.between(0.2, 1.6)
    pitch = dice.scale(100, 500) if sung else dice.scale(200, 2000)
    decay, pause = 30 if sung else dice.scale(0.1, 10), dice.pick([0.02, 0.5, 2])
    longest = dice.pick([2, 2, 6]) if sung else 2
    while at < dice.frames:
        time = audio(np.arange(min(dice.span(0.15, longest), dice.frames - at)) / dice.rate)
        hz = pitch * 2 ** (dice.pick(range(-5, 6)) / 12)
        phase = 2 * np.pi * hz * (time + sung * dice.between(0, 8e-4) * np.sin(35 * time))
        edges = np.minimum(1, np.minimum(time, time[-1] - time) / (0.06 if sung else 0.004))
        note = sum(np.sin(r * phase) * dice.db(-12, 0) / r for r in ratios if r * hz < 0.45 * dice.rate)
        sound[at : at + len(time)] = note * edges * np.exp(-time / decay)
        at += len(time) + dice.span(0, pause)
    return normalised(convolved(sound, dice.colour(6)))


def buzz(dice: Dice) -> Audio:
    """A machine's voice: pulses and breath through resonances, with clean gaps."""
    sound, at = dice.silence(), 0
    pitch, breath = dice.scale(80, 300), dice.db(-45, -15)
    while at < dice.frames:
        place = np.linspace(0, 1, dice.span(0.06, 0.4))
        cycles = np.cumsum(pitch * dice.scale(0.7, 1.4) * (1 + dice.between(-0.3, 0.3) * place)) / dice.rate
        source = np.diff(cycles // 1, prepend=0) + breath * dice.pick([1, 1, 1, 10]) * dice.white(len(place))
        peaks = [signal.iirpeak(dice.between(*hz), dice.between(3, 12), dice.rate) for hz in FORMANTS_HZ]
        syllable = sum(signal.lfilter(*peak, source) * dice.db(-15, 0) for peak in peaks) + source * dice.db(-40, -20)
        sound[at : at + len(place)] = (syllable * np.sin(np.pi * place) ** dice.between(0.2, 1))[: dice.frames - at]
        at += len(place) + dice.span(0, 0.15)
    return normalised(sound)


def signal_tones(dice: Dice) -> Audio:
    """Of a telephone: one or two sines, switched on and off."""
    time = np.arange(dice.frames) / dice.rate
    low = dice.scale(300, 1000)
    sound = sum(np.sin(2 * np.pi * low * ratio * time) for ratio in (1, dice.pick([1, dice.scale(1.03, 2)])))
    on = dice.scale(0.1, 2.5)
    phase = time % (on + dice.scale(0.1, 3))
    return normalised(audio(sound * np.clip(np.minimum(phase, on - phase) / dice.scale(1e-4, 0.01), 0, 1)))


def voice(library: Library, dice: Dice) -> Audio:
    kind = dice.pick(["speech"] * 21 + ["buzz", "buzz", "singing", "singing", "vowels"])
    if kind == "singing":
        return in_turn(library.singing, dice, dice.pick([0.05, 1]), 0.1)
    return speech(library, dice) if kind == "speech" else buzz(dice) if kind == "buzz" else notes(dice, True)


def no_voice(library: Library, dice: Dice) -> Audio:
    """What else one end may mean the other to hear."""
    if dice.chance(0.65):
        return music(library, dice)
    return notes(dice, False) if dice.chance(0.5) else signal_tones(dice)


def turns(dice: Dice, share: float) -> Audio:
    """1 for about this share of the time, in turns of a few seconds, and otherwise 0."""
    steps: list[float] = []
    while len(steps) < 50 * dice.frames / dice.rate:
        steps += [float(dice.chance(share))] * int(50 * dice.scale(0.5, 5))
    return dice.curve(steps[: int(50 * dice.frames / dice.rate)])
