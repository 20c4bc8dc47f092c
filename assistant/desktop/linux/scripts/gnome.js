// Answers Harken's requests on the session bus. assistant/desktop/linux/scripted.py sends them.
const INTERFACE = `<node><interface name="org.harken.Windows"><method name="Ask">
<arg type="s" direction="in"/><arg type="s" direction="out"/></method></interface></node>`;

function serve() {
    const service = Gio.DBusExportedObject.wrapJSObject(INTERFACE, {
        Ask(request) {
            try {
                return JSON.stringify({value: answer(JSON.parse(request))});
            } catch (error) {
                return JSON.stringify({error: error.message});
            }
        },
    });
    service.export(Gio.DBus.session, '/org/harken/Windows');
    return service;
}

function corners(rect) { return [rect.x, rect.y, rect.width, rect.height]; }

// The tab list leaves out a dialog that is attached to its parent, although it takes the keys.
function windows() {
    const listed = global.display.get_tab_list(Meta.TabList.NORMAL_ALL, null);
    const focus = global.display.focus_window;
    return focus ? [focus, ...listed.filter(window => window !== focus)] : listed;
}

function workspace(number) {
    const found = number > 0 && global.workspace_manager.get_workspace_by_index(number - 1);
    if (!found) throw new Error(`There is no workspace ${number}.`);
    return found;
}

// Since GNOME 49 these two take no directions.
function maximize(window, on) {
    const method = on ? window.maximize : window.unmaximize;
    method.apply(window, window.set_maximize_flags ? [] : [Meta.MaximizeFlags.BOTH]);
}

function answer({action, id, number}) {
    const focus = global.display.focus_window;
    switch (action) {
    case 'list':
        return windows().map(window => ({
            id: String(window.get_id()), app: window.get_wm_class() || '',
            title: window.get_title() || '', pid: window.get_pid(),
            // While the overview or a dialog of the Shell is open, no window gets the keys.
            focused: window === focus && Main.modalCount === 0,
            box: corners(window.get_frame_rect()),
        }));
    case 'pointer': return global.get_pointer().slice(0, 2);
    case 'screen':
        return corners(global.display.get_monitor_geometry(
            focus ? focus.get_monitor() : global.display.get_current_monitor()));
    case 'workspace': return global.workspace_manager.get_active_workspace_index() + 1;
    case 'go': return workspace(number).activate(global.get_current_time());
    }
    const window = windows().find(each => String(each.get_id()) === id);
    if (!window) throw new Error('That window has closed.');
    switch (action) {
    case 'focus': return Main.activateWindow(window);
    case 'close': return window.delete(global.display.get_current_time_roundtrip());
    case 'send': return window.change_workspace(workspace(number));
    case 'minimize': return window.minimize();
    case 'fullscreen': return window.make_fullscreen();
    case 'maximize': return maximize(window, true);
    }
    window.unmake_fullscreen();
    maximize(window, false);
    if (action === 'restore') return Main.activateWindow(window);
    const area = window.get_work_area_current_monitor(), half = Math.floor(area.width / 2);
    const left = area.x + (action === 'right' ? half : 0);
    return window.move_resize_frame(true, left, area.y, half, area.height);
}
