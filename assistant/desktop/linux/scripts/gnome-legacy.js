// The frame of the extension for GNOME 44 and earlier.
const {Gio, Meta} = imports.gi;
const Main = imports.ui.main;

function init() {
    return {
        enable() { this.service = serve(); },
        disable() { this.service.unexport(); this.service = null; },
    };
}
