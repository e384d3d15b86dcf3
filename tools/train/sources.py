"""What sounds at either end of a call: talkers, music, tones and noise. Each has a level of 1."""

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
    while at < dice.frames:
        time = audio(np.arange(min(dice.span(0.15, 2), dice.frames - at)) / dice.rate)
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


def hum(dice: Dice) -> Audio:
    """Of the mains, or the whine of a fan."""
    hz = dice.pick([50, 60, 50, 60, dice.scale(80, 3000)]) * dice.between(0.999, 1.001)
    cycles = np.arange(dice.frames) * hz / dice.rate
    phase = audio(2 * np.pi * (cycles % 1))
    orders = [k for k in range(1, dice.pick([2, 4, 10])) if k * hz < dice.rate / 2]
    return normalised(audio(sum(np.sin(k * (phase + k)) * dice.db(-20, 0) / k for k in orders)))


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


def noise(library: Library, dice: Dice) -> tuple[Audio, Audio]:
    """Steady noise and events, with a level of 1 together."""
    steady, events = steady_noise(dice), dice.silence()
    kind = dice.pick(["none"] * 8 + ["typing"] * 5 + ["recorded"] * 4 + ["clicks", "rattle", "rattle"])
    if kind == "recorded":
        events = in_turn(library.noise, dice, dice.pick([0, 0.3, 3]), 0.1) * dice.db(-5, 30)
    elif kind != "none":
        events = typing(library, dice) if kind == "typing" else clicks(dice) if kind == "clicks" else rattle(dice)
        if dice.chance(0.6):
            time = np.arange(dice.rate // 2) / dice.rate
            room = dice.white(len(time)) * np.exp(-6.9 * time / dice.scale(0.15, 0.7))
            events = normalised(events + normalised(convolved(events, audio(room))) * dice.db(-20, 0))
        events = events * dice.db(0, 45)
    both = level(steady + events)
    return audio(steady / both), audio(events / both)
