"""Pictures of the screen on X11."""

from assistant.desktop.drivers import Camera, Window
from assistant.desktop.linux.x11.display import open_display
from assistant.desktop.picture import Picture, to_rgb
from assistant.support.errors import DesktopError

_Z_PIXMAP, _ALL_PLANES = 2, 0xFFFFFFFF
_TRUE_COLOUR_DEPTHS = (24, 32)


class X11Camera(Camera):
    name = "X11"

    def capture(self, window: Window | None = None) -> Picture:
        with open_display() as display:
            whole = display.box(display.root)
            x, y, width, height = display.box(int(window.id, 16)) if window else whole
            left, top = max(0, x), max(0, y)
            size = min(x + width, whole[2]) - left, min(y + height, whole[3]) - top
            if min(size) <= 0:
                raise DesktopError("The window is off the screen. Move it back first.")
            request = display.core.GetImage(_Z_PIXMAP, display.root, left, top, *size, _ALL_PLANES)
            image = request.reply()
            pixels = bytes(image.data.buf())
        if image.depth not in _TRUE_COLOUR_DEPTHS or len(pixels) != 4 * size[0] * size[1]:
            raise DesktopError("I can take pictures only of a screen with 24 bits of colour.")
        return Picture((left, top, *size), size, to_rgb(pixels, "bgrx"))
