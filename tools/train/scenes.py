"""Simulated calls, each made from its seed alone."""

from dataclasses import dataclass

import numpy as np

import devices
import noises
import sources
from engine import Engine
from library import Library
from signals import Audio, Dice, audio, convolved, normalised, resampled

# The stream's rate, and that of the sound in it. Low rates are quicker to simulate.
RATES = [(16000, 16000)] * 11 + [(48000, 16000)] * 10 + [(48000, 48000)] * 7 + [(48000, 8000)] * 2
RATES += [(8000, 8000), (16000, 8000), (24000, 24000), (32000, 32000), (44100, 44100), (44100, 22050), (96000, 32000)]


@dataclass
class Scene:
    rate: int
    tail_ms: int
    level: float  # Of a near voice, whether or not there is one.
    played: Audio  # A row for each loudspeaker.
    heard: Audio  # By the microphone: the next two, and noise.
    voice: Audio
    echo: Audio
    steady: Audio  # The part of the noise that lasts.
    is_music: bool  # What stands for the voice.
    unclear: tuple[float, float] = (0, 0)  # The seconds in which a machine cannot yet be told from a held note.


def far_end(library: Library, dice: Dice) -> Audio:
    sound = sources.voice(library, dice) if dice.chance(0.84) else sources.no_voice(library, dice)
    if dice.chance(0.15):  # Much bass.
        sound = normalised(convolved(sound, dice.colour(3, tilt=dice.between(-5, -1))))
    if dice.chance(0.3):
        sound = sound * sources.turns(dice, 0.7)
    if dice.chance(0.5):
        sound = np.pad(sound, (dice.span(0, 2), 0))[: dice.frames]
    if dice.chance(0.3):
        sound = convolved(sound, devices.Room(library, dice).response((0, 15)))
    if dice.chance(0.5):
        noise = noises.noise(library, dice)
        sound = sound + (noise.steady + noise.events) * dice.db(-55, -15)
    count = dice.pick([1] * 12 + [2] * 7 + [dice.pick([3, 4, 6])])
    if count == 1:
        return audio([sound])
    # The talker moves, or another takes over.
    room, played = devices.Room(library, dice), np.zeros((count, dice.frames), np.float32)
    in_a_room = dice.chance(0.3)
    for start in sorted([0] + [dice.moment() for _ in range(dice.pick([0, 1, 1, 2]))]):
        for channel in played:
            placed = convolved(sound, room.response((0, 10))) if in_a_room else sound
            channel[start:] = placed[start:] * dice.between(0.1, 1)
    return played


def near_end(sound: Audio, room: devices.Room, dice: Dice) -> Audio:
    if dice.chance(0.6):
        sound = convolved(sound, room.response((0, 18)))
    if dice.chance(0.7):
        sound = convolved(sound, dice.colour(3, dice.scale(20, 300), dice.scale(6000, 60000)))
    sound = normalised(sound)
    if dice.chance(0.55):
        sound = sound * sources.turns(dice, dice.between(0.3, 0.8))
    if dice.chance(0.4):
        sound[: dice.moment()] = 0
    return sound


def loudspeakers(library: Library, engine: Engine, dice: Dice) -> Audio:
    played = far_end(library, dice)
    played *= dice.db(-24, -1) / (np.abs(played).max() + 1e-9)
    if len(played) > 1 and dice.chance(0.7):
        return engine.decorrelated(played, dice.rate, int(dice.random.integers(1 << 30)))
    return played


def in_sixteen_bits(sound: Audio) -> Audio:
    return audio(np.round(sound * 32768) / 32768)


def scene(library: Library, engine: Engine, random: np.random.Generator, blocks: int) -> Scene:
    rate, sound_rate = RATES[random.integers(len(RATES))]
    frames = blocks * engine.grid(rate).frames
    dice = Dice(random, sound_rate, frames * sound_rate // rate + 1)
    room = devices.Room(library, dice)
    kind = dice.pick(["both"] * 14 + ["far"] * 3 + ["headset", "near", "near", "near", "near"])

    played = audio([dice.silence()]) if kind == "near" else loudspeakers(library, engine, dice)
    is_music, voice = kind != "far" and dice.chance(0.1), dice.silence()
    if kind != "far":
        voice = near_end((sources.no_voice if is_music else sources.voice)(library, dice), room, dice)
    echo = dice.silence()
    if kind in ("both", "far"):
        echo = normalised(devices.echo(played, room, library, dice)) * dice.db(-15, 20)
    noise = noises.noise(library, dice)
    loud = dice.chance(0.3 if echo.any() else 0.8)
    noise_gain = dice.db(-25, 2) if loud else dice.db(-65, -22)

    parts = audio([voice, echo, noise.steady * noise_gain, noise.events * noise_gain])
    if dice.chance(0.12):  # A microphone or a codec that passes only one band.
        parts = devices.band_limited(parts, dice)
    if dice.chance(0.06):
        parts = devices.gated(parts, dice, dice.db(-25, -5))
    gains = devices.microphone_gain(parts.sum(axis=0), dice)
    volume = dice.db(-30, -1) / max(4.0, float(np.abs(parts.sum(axis=0) * gains).max()))
    parts *= gains * volume
    if rate != sound_rate:
        parts, played = resampled(parts, rate / sound_rate), resampled(played, rate / sound_rate)
    parts, played = parts[:, :frames], played[:, :frames]
    heard = parts.sum(axis=0)
    if dice.chance(0.7):
        parts[2] += in_sixteen_bits(heard) - heard
        heard, played = in_sixteen_bits(heard), in_sixteen_bits(played)
    tail_ms = dice.pick([250] * 7 + [int(dice.scale(20, 500))])
    level = volume * float(np.median(gains))
    return Scene(rate, tail_ms, level, played, heard, parts[0], parts[1], parts[2], is_music, noise.unclear)


def clean_scene(library: Library, engine: Engine, random: np.random.Generator, blocks: int) -> Scene:
    """A linear device in a still room with hardly any noise, where the filter leaves the network nothing to
    remove. The near end cuts in now and then, and may sound much like the far end."""
    rate = int(random.choice([16000, 16000, 48000]))
    dice = Dice(random, rate, blocks * engine.grid(rate).frames)
    room = devices.Room(library, dice)
    room.measured, room.seconds = None, dice.scale(0.03, 0.35)
    played = loudspeakers(library, engine, dice)
    if dice.chance(0.25):
        colour = dice.colour(3, tilt=dice.between(-6, 1))
        played = audio([normalised(convolved(dice.white(dice.frames), colour)) for _ in played]) * dice.db(-35, -15)
    echo = audio(sum(convolved(channel, room.response((0, 20))) for channel in played))
    echo = normalised(np.pad(echo, (dice.span(0.005, 0.1), 0))[: dice.frames]) * dice.db(-12, 15)

    is_music = dice.chance(0.25)
    voice = (sources.no_voice if is_music else sources.voice)(library, dice)
    if is_music and dice.chance(0.4):
        voice = sources.signal_tones(dice)
    elif dice.chance(0.25):
        voice, is_music = normalised(played[0, ::-1].copy()), True
    voice = voice * sources.turns(dice, dice.between(0.2, 0.6))
    voice[: dice.span(2, 7)] = 0
    parts = audio([voice, echo, dice.white(dice.frames) * dice.db(-105 if dice.chance(0.5) else -50, -33)])
    volume = dice.db(-20, -1) / max(4.0, float(np.abs(parts.sum(axis=0)).max()))
    parts *= volume
    return Scene(rate, 250, volume, played, parts.sum(axis=0), parts[0], parts[1], parts[2], is_music)


def noisy_scene(library: Library, engine: Engine, random: np.random.Generator, blocks: int) -> Scene:
    """No far end, and a noise that is much like a voice and nearly as loud. It often comes before any voice."""
    rate = int(random.choice([16000, 16000, 48000]))
    dice = Dice(random, rate, blocks * engine.grid(rate).frames)
    voice = near_end(sources.voice(library, dice), devices.Room(library, dice), dice)
    if dice.chance(0.4):
        voice[dice.moment() :] = 0
    noise, gain = noises.voice_like(dice), dice.db(-22, 3)
    parts = audio([voice, noise.steady * gain, noise.events * gain])
    volume = dice.db(-30, -1) / max(4.0, float(np.abs(parts.sum(axis=0)).max()))
    parts *= volume
    heard, silence = parts.sum(axis=0), dice.silence()
    if dice.chance(0.7):
        parts[1] += in_sixteen_bits(heard) - heard
        heard = in_sixteen_bits(heard)
    return Scene(rate, 250, volume, audio([silence]), heard, parts[0], silence, parts[1], False, noise.unclear)
