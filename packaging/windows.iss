; The Windows installer, for Inno Setup 6. build.py defines Version and App. It needs no administrator.
[Setup]
AppId=proda-workbench
AppName=proDA Workbench
AppVersion={#Version}
DefaultDirName={autopf}\proDA Workbench
PrivilegesRequired=lowest
ArchitecturesAllowed=x64compatible
ArchitecturesInstallIn64BitMode=x64compatible
DisableProgramGroupPage=yes
UninstallDisplayIcon={app}\proda-workbench.exe
SolidCompression=yes
WizardStyle=modern

[Tasks]
Name: "desktopicon"; Description: "{cm:CreateDesktopIcon}"

[InstallDelete]
; An earlier version's libraries must not mix with these.
Type: filesandordirs; Name: "{app}\_internal"

[Files]
Source: "{#App}\*"; DestDir: "{app}"; Flags: recursesubdirs ignoreversion

[Icons]
Name: "{autoprograms}\proDA Workbench"; Filename: "{app}\proda-workbench.exe"
Name: "{autodesktop}\proDA Workbench"; Filename: "{app}\proda-workbench.exe"; Tasks: desktopicon

[Run]
Filename: "{app}\proda-workbench.exe"; Description: "{cm:LaunchProgram,proDA Workbench}"; Flags: nowait postinstall skipifsilent
