<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">Ajustes</string>
    <string name="search_hint">Buscar ajustes…</string>
    <string name="wifi_connected">Conectado a %1$s</string>
    <string name="display_title">Pantalla</string>
    <string name="brightness_title">Brillo</string>
    <string name="auto_brightness_summary">Seguir la luz <i>del entorno</i></string>
    <string name="sound_title">Sonido y notificaciones</string>
    <string name="battery_title">Batería</string>
    <string name="battery_remaining">Queda %2$s con un %1$d%% de carga</string>
    <string name="status_bar_title">Barra de estado</string>
    <string name="language_title">Idioma</string>
    <string name="about_title">Acerca de este teléfono</string>
    <string name="reset_title">Borrarlo todo</string>
    <string name="switch_on">Sí</string>
    <string name="switch_off">No</string>
</resources>
