"""Following a job from Python: a progress bar, and the messages that it sends."""

from __future__ import annotations

from tqdm import tqdm

# A run that ends sooner than this shows no bar.
_QUIET_SECONDS = 2
_LAYOUT = "{desc} {percentage:3.0f} % |{bar:20}| {elapsed}{postfix}"
_STATUS = "Best so far"


class Progress:
    """Takes the place of QGIS's feedback. Leaving the `with` block clears the bar."""

    def __init__(self, tool_id: str, *, shown: bool) -> None:
        self.lines: list[str] = []
        self.warnings: list[str] = []
        self._bar = tqdm(
            desc=tool_id,
            total=100,
            bar_format=_LAYOUT,
            delay=_QUIET_SECONDS,
            disable=not shown,
            leave=False,
            miniters=0,
        )

    def __enter__(self) -> Progress:
        return self

    def __exit__(self, *_: object) -> None:
        self._bar.close()

    def isCanceled(self) -> bool:
        """Keep the bar's clock going. Ctrl-C cancels by raising KeyboardInterrupt."""
        self._bar.update(0)
        return False

    def setProgress(self, percent: float) -> None:
        self._bar.n = percent

    def setProgressText(self, text: str) -> None:
        self._bar.set_description_str(text, refresh=False)
        self._bar.set_postfix_str("", refresh=False)

    def pushInfo(self, text: str) -> None:
        if text.startswith(_STATUS):
            self._bar.set_postfix_str(text, refresh=False)
        else:
            self.lines.append(text)

    def pushWarning(self, text: str) -> None:
        self.lines.append(text)
        self.warnings.append(text)
