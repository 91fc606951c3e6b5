"""Each BER figure, as the `diffmimo ber` options of its curves."""

from dataclasses import dataclass

LIMITS = "--min-frame-errors 2000 --max-bits 1e8"
SPEEDS = (0, 50, 100, 150, 200, 250, 300, 350, 400, 450, 500, 600, 800, 1000)


@dataclass(frozen=True)
class Plot:
    title: str
    x: str  # "snr_db", "ebn0_db", or "speed_m_s", which takes a run for each of SPEEDS
    curves: dict[str, str]


def _weyl(rate: int, sweeps: dict[int, str]) -> Plot:
    curves = {
        f"{tx}×{tx} {channel}": f"--tx {tx} --rate {rate} --channel {channel} --snr {sweep}"
        for tx, sweep in sweeps.items()
        for channel in ("step", "sinc")
    }
    return Plot(f"Weyl codes at rate {rate}, L = 200", "snr_db", curves)


def _two_ray(delay_us: int) -> Plot:
    link = f"--scheme dsfm --profile two-ray:{delay_us}us"
    curves = {
        "unpermuted": f"{link} --order adjacent --ebn0 0:2:24",
        "smooth": f"{link} --ebn0 0:2:24",
        "coherent, unpermuted": f"{link} --order adjacent --coherent --ebn0 0:2:20",
        "coherent, smooth": f"{link} --coherent --ebn0 0:2:20",
    }
    return Plot(f"DSFM, two rays {delay_us} µs apart", "ebn0_db", curves)


def _li(title: str, x: str, options: str) -> Plot:
    curves = {
        f"{name}, {domain}": f"--scheme {scheme} --domain {domain} {options}"
        for name, scheme in (("ST", "alamouti-st"), ("SF", "alamouti-sf"), ("DPSK", "dpsk"))
        for domain in ("freq", "time")
    }
    return Plot(title, x, curves)


_TU = "--scheme dsfm --profile tu6 --ebn0 0:2:24 --bandwidth"
_DEEP_DSFM = "--scheme dsfm --profile two-ray:5us --rx 2"
_SAMPLED = "--method importance --min-frame-errors 0"
PLOTS = {
    "ji-rate-1": _weyl(1, {2: "0:2:26", 4: "-2:1:9", 8: "-5:0.5:2"}),
    "ji-rate-2": _weyl(2, {2: "0:2:30", 4: "0:1:12", 8: "-1:0.5:4.5 --max-bits 2e7"}),
    "ji-coherence": Plot(
        "4×4 at rate 1, as the channel quickens",
        "snr_db",
        {
            "step, L = 200": "--tx 4 --channel step --snr 0:1:9",
            **{
                f"sinc, L = {length}": f"--tx 4 --coherence {length} --snr 0:1:{last}"
                for length, last in ((200, 9), (40, 9), (20, 10), (16, 11), (12, 14), (8, 20))
            },
        },
    ),
    "su-two-ray-5us": _two_ray(5),
    "su-two-ray-20us": _two_ray(20),
    "su-tu6": Plot(
        "DSFM on tu6",
        "ebn0_db",
        {
            "1 MHz": f"{_TU} 1MHz",
            "4 MHz": f"{_TU} 4MHz --ebn0 0:2:36",
            "20 MHz, unpermuted": f"{_TU} 20MHz --order adjacent",
            "20 MHz, smooth": f"{_TU} 20MHz",
            "20 MHz, pruned": f"{_TU} 20MHz --prune",
        },
    ),
    "li-snr": _li(
        "Three static paths", "snr_db", "--profile uniform:3 --snr 0:2:20 --max-bits 4e7"
    ),
    "li-speed": _li(
        "HIPERLAN/2 model A at 15 dB",
        "speed_m_s",
        "--profile hiperlan-a --fft 64 --bandwidth 20MHz --carrier 5.2GHz --symbol-time 2us "
        "--snr 15",
    ),
    "deep": Plot(
        "Down to a BER of 1e-20",
        "snr_db",
        {
            "Weyl 8×8, sampled": f"--tx 8 --snr -3:1:9 {_SAMPLED}",
            "Weyl 8×8, counted": "--tx 8 --snr -2.5:1:2.5 --min-frame-errors 100 --max-bits 2e9",
            "DSFM 2×2, sampled": f"{_DEEP_DSFM} --snr 0:3:36 {_SAMPLED}",
            "DSFM 2×2, counted": f"{_DEEP_DSFM} --snr 1.5:3:16.5 "
            "--min-frame-errors 100 --max-bits 5e9",
        },
    ),
}
