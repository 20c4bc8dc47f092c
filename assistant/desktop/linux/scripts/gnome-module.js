// The frame of the extension for GNOME 45 and later.
import Gio from 'gi://Gio';
import Meta from 'gi://Meta';
import * as Main from 'resource:///org/gnome/shell/ui/main.js';

export default class HarkenExtension {
    enable() { this.service = serve(); }
    disable() { this.service.unexport(); this.service = null; }
}
