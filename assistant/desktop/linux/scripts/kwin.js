// Answers one request of Harken's, in KWin 5 or 6. assistant/desktop/linux/kde.py adds the call of reply().
const six = typeof workspace.windowList === 'function';

function corners(rect) { return [rect.x, rect.y, rect.width, rect.height]; }
function active() { return six ? workspace.activeWindow : workspace.activeClient; }
function activate(window) { workspace[six ? 'activeWindow' : 'activeClient'] = window; }

// KWin tells no order of use, so the stacking order stands for it.
function windows() {
    const all = Array.from(six ? workspace.windowList() : workspace.clientList());
    const depth = window => window.active ? Infinity : window.stackingOrder || 0;
    return all.filter(window => window.normalWindow || window.dialog)
        .filter(window => window.managed !== false)
        .sort((one, other) => depth(other) - depth(one));
}

function desktop(number) {
    const count = six ? workspace.desktops.length : workspace.desktops;
    if (number < 1 || number > count) throw new Error(`There is no workspace ${number}.`);
    return six ? workspace.desktops[number - 1] : number;
}

function answer({action, id, number}) {
    switch (action) {
    case 'list':
        return windows().map(window => ({
            id: String(window.internalId), app: String(window.resourceClass),
            title: window.caption, pid: window.pid, focused: window.active,
            box: corners(window.clientGeometry || window.frameGeometry),
        }));
    case 'pointer': return [workspace.cursorPos.x, workspace.cursorPos.y];
    case 'screen':
        return corners(active() ? workspace.clientArea(KWin.ScreenArea, active())
            : workspace.clientArea(KWin.ScreenArea, workspace.activeScreen, workspace.currentDesktop));
    case 'workspace':
        return six ? workspace.currentDesktop.x11DesktopNumber : workspace.currentDesktop;
    case 'go': workspace.currentDesktop = desktop(number); return null;
    }
    const window = windows().find(each => String(each.internalId) === id);
    if (!window) throw new Error('That window has closed.');
    switch (action) {
    case 'focus': window.minimized = false; activate(window); return null;
    case 'close': window.closeWindow(); return null;
    case 'send':
        if (six) window.desktops = [desktop(number)]; else window.desktop = desktop(number);
        return null;
    case 'minimize': window.minimized = true; return null;
    case 'fullscreen': window.fullScreen = true; return null;
    case 'maximize': window.setMaximize(true, true); return null;
    }
    window.minimized = window.fullScreen = false;
    window.setMaximize(false, false);
    activate(window);
    if (action !== 'restore') {
        const area = workspace.clientArea(KWin.MaximizeArea, window);
        const width = Math.floor(area.width / 2), x = area.x + (action === 'right' ? width : 0);
        window.frameGeometry = {x: x, y: area.y, width: width, height: area.height};
    }
    return null;
}

function reply(address, request) {
    let result;
    try {
        result = {value: answer(request)};
    } catch (error) {
        result = {error: error.message};
    }
    callDBus(address, '/', 'org.harken.Windows', 'Answer', JSON.stringify(result));
}
