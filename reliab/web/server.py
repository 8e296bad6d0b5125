"""The web application: who may ask, and how a job's messages reach the page."""

import asyncio
import json
import socket
import threading
from collections.abc import AsyncIterator, Callable
from importlib.util import find_spec
from pathlib import Path

import uvicorn
from starlette.applications import Starlette
from starlette.datastructures import Headers, MutableHeaders
from starlette.middleware import Middleware
from starlette.requests import Request
from starlette.responses import FileResponse, JSONResponse, PlainTextResponse, Response, StreamingResponse
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from reliab.base.errors import InputError
from reliab.base.values import frozen
from reliab.web import jobs
from reliab.web.state import Offer, State

HOST = "127.0.0.1"
MOST_BYTES = 300_000
MOST_JOBS = 16  # at one time

_HEADERS = {
    # Plotly sets styles inline. Figures come as images, in which no script can run.
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
    "frame-ancestors 'none'; base-uri 'none'; form-action 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}


class OwnPageOnly:
    """Refuses another Host, which a site can point at this machine, and another Origin, which any site can send."""

    def __init__(self, app: ASGIApp, port: int) -> None:
        self.app = app
        self.hosts = [f"{name}:{port}".removesuffix(":80") for name in (HOST, "localhost")]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        headers = Headers(scope=scope)
        own = f"http://{headers.get('host')}"
        allowed = headers.get("host") in self.hosts and headers.get("origin", own) == own
        app = self.app if allowed else PlainTextResponse(f"Open this page as http://{self.hosts[0]}/.", 403)
        await app(scope, receive, send_guarded)


def application(offer: Offer, port: int) -> Starlette:
    places = threading.BoundedSemaphore(MOST_JOBS)

    async def problems(request: Request) -> Response:
        return JSONResponse(list(offer.files))

    async def job(request: Request) -> Response:
        if (work := jobs.JOBS.get(request.path_params["name"])) is None:
            return PlainTextResponse("There is no such job.", 404)
        body = b""
        async for piece in request.stream():
            if len(body := body + piece) > MOST_BYTES:
                advice = "Start `reliab explore FILE` with a large file instead."
                return PlainTextResponse(f"A request holds {MOST_BYTES:,} bytes at most. {advice}", 413)
        try:
            state = State.checked(json.loads(body))
        except (ValueError, RecursionError) as error:
            return PlainTextResponse(f"The request cannot be read: {error}".encode(errors="replace"), 400)
        return StreamingResponse(_messages(work, offer, state, places), media_type="application/x-ndjson")

    async def plotly(request: Request) -> Response:
        package = find_spec("plotly")  # only its script is needed, and importing it takes long
        assert package is not None and package.origin is not None
        return FileResponse(Path(package.origin).parent / "package_data/plotly.min.js", media_type="text/javascript")

    routes = [
        Route("/api/problems", problems),
        Route("/api/{name}", job, methods=["POST"]),
        Route("/plotly.js", plotly),
        Mount("/", StaticFiles(directory=Path(__file__).with_name("static"), html=True)),
    ]
    return Starlette(routes=routes, middleware=[Middleware(OwnPageOnly, port=port)])


async def _messages(work: jobs.Job, offer: Offer, state: State, places: threading.Semaphore) -> AsyncIterator[str]:
    """A job's messages as lines of JSON. When the page hangs up, the job is cancelled."""
    loop, lines = asyncio.get_running_loop(), asyncio.Queue[str]()

    def put(line: str) -> None:
        if not run.cancelled.is_set():
            loop.call_soon_threadsafe(lines.put_nowait, line)

    def do() -> None:
        try:
            for message in work(offer.problem(state), run):
                run.send(message)
            run.send({"kind": "done"})
        except (InputError, jobs.Stopped) as error:
            run.send({"kind": "error", "message": str(error)})
        except Exception as error:
            run.send({"kind": "error", "message": f"reliab stopped on {type(error).__name__}: {error}"})
        finally:
            places.release()
            put("")

    run = jobs.Run(lambda message: put(json.dumps(frozen(message)) + "\n"), state.seed)
    if not places.acquire(blocking=False):
        yield json.dumps({"kind": "error", "message": "Too much is running. Close some tabs, and try again."}) + "\n"
        return
    threading.Thread(target=do, daemon=True).start()
    try:
        while line := await lines.get():
            yield line
    finally:
        run.cancelled.set()


def serve(offer: Offer, port: int, announce: Callable[[str], None]) -> None:
    """Serve until interrupted. With port 0 the system chooses a free one."""
    try:
        listener = socket.create_server((HOST, port))
    except OSError as error:
        raise InputError(f"port {port} cannot be used: {error.strerror}. Give another, or leave --port out.") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    port = listener.getsockname()[1]
    options = uvicorn.Config(
        application(offer, port), log_level="critical", lifespan="off", ws="none", timeout_graceful_shutdown=1
    )
    announce(f"http://{HOST}:{port}/")
    uvicorn.Server(options).run([listener])
