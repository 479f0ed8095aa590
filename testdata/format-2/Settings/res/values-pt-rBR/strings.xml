<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">Configurações</string>
    <string name="wifi_connected">Conectado a %1$s</string>
    <string name="display_title">Tela</string>
    <string name="brightness_title">Brilho</string>
    <string name="sound_title">Som e notificações</string>
    <string name="battery_title">Bateria</string>
    <string name="language_title">Idioma</string>
</resources>
