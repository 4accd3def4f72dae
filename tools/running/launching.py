"""Lets jupyter_client start and stop a kernel in the way of startup.py."""

import asyncio
import contextlib
import os
import signal
import threading
from typing import Any

from jupyter_client.provisioning import KernelProvisionerBase

from . import startup

_SECONDS_BETWEEN_POLLS = 0.01
_STARTING = threading.Lock()  # Process.start looks at every other child, which is not thread-safe


class Provisioner(KernelProvisionerBase):
    """jupyter_client's interface to a kernel's process. Its manager's `kernel_spec` gives the arguments."""

    _process: Any = None

    @property
    def has_process(self) -> bool:
        return self._process is not None

    async def pre_launch(self, **options: Any) -> dict[str, Any]:
        manager: Any = self.parent
        manager.write_connection_file()
        self.connection_info = manager.get_connection_info()
        return {"cmd": manager.format_kernel_cmd()}

    async def launch_kernel(self, cmd: list[str], **options: Any) -> Any:
        process = startup.prepare().Process(target=startup.serve, args=(cmd, self.kernel_spec.env))
        with _STARTING:
            process.start()
            self._process = process
        return self.connection_info

    async def poll(self) -> int | None:
        with _STARTING:
            return self._process.exitcode if self._process else 0

    async def wait(self) -> int | None:
        while (status := await self.poll()) is None:
            await asyncio.sleep(_SECONDS_BETWEEN_POLLS)
        return status

    async def send_signal(self, signum: int) -> None:
        self.signal_group(signum)

    async def kill(self, restart: bool = False) -> None:
        self.signal_group(signal.SIGKILL)

    async def terminate(self, restart: bool = False) -> None:
        self.signal_group(signal.SIGTERM)

    async def cleanup(self, restart: bool = False) -> None:
        """There are no ports to give back."""

    def signal_group(self, number: int) -> None:
        if self._process:
            with contextlib.suppress(OSError):
                os.killpg(self._process.pid, number)
