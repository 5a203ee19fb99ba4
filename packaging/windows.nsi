; The Windows installer, for NSIS 3. It needs no administrator, and /S makes it silent.
; build.py defines VERSION, APP, SETUP and APP_IS_RUNNING.
Unicode true
!include LogicLib.nsh
!include MUI2.nsh
!include x64.nsh

!define NAME "proDA Workbench"
!define PROGRAM "$INSTDIR\proda-workbench.exe"
!define ENTRY "Software\Microsoft\Windows\CurrentVersion\Uninstall\proda-workbench"
!define KIND "proDAWorkbench.Project"

Name "${NAME}"
OutFile "${SETUP}"
RequestExecutionLevel user
ManifestDPIAware true
SetCompressor /SOLID lzma
; There is no choice of folder: an upgrade empties _internal, which must therefore be ours.
InstallDir "$LOCALAPPDATA\Programs\${NAME}"

!define MUI_FINISHPAGE_RUN "${PROGRAM}"
!define MUI_FINISHPAGE_SHOWREADME
!define MUI_FINISHPAGE_SHOWREADME_TEXT "Put an icon on the desktop"
!define MUI_FINISHPAGE_SHOWREADME_FUNCTION AddDesktopIcon
!define MUI_WELCOMEPAGE_TEXT "This installs ${NAME} ${VERSION} for you alone, in place of any earlier version. Your projects stay as they are."
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; Windows lets nobody write to a program while it runs.
!macro WaitUntilAppHasQuit
  ${DoWhile} ${FileExists} "${PROGRAM}"
    ClearErrors
    FileOpen $0 "${PROGRAM}" a
    ${IfNot} ${Errors}
      FileClose $0
      ${Break}
    ${EndIf}
    ${IfNot} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "${NAME} is running. Press Quit in its browser tab, then Retry here.$\n$\nIf you have closed the tab, start ${NAME} to get one." /SD IDCANCEL IDRETRY`
      SetErrorLevel ${APP_IS_RUNNING}
      Quit
    ${EndIf}
  ${Loop}
!macroend

!macro AnnounceFileTypes
  System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"
!macroend

Function .onInit
  ${IfNot} ${RunningX64}
    MessageBox MB_ICONSTOP "${NAME} needs 64-bit Windows." /SD IDOK
    Abort
  ${EndIf}
FunctionEnd

Function AddDesktopIcon
  CreateShortcut "$DESKTOP\${NAME}.lnk" "${PROGRAM}"
FunctionEnd

Section
  !insertmacro WaitUntilAppHasQuit
  RMDir /r "$INSTDIR\_internal" ; an earlier version's libraries must not mix with these
  SetOutPath "$INSTDIR"
  File /r "${APP}\*"
  WriteUninstaller "$INSTDIR\uninstall.exe"
  CreateShortcut "$SMPROGRAMS\${NAME}.lnk" "${PROGRAM}"

  WriteRegStr HKCU "${ENTRY}" DisplayName "${NAME}"
  WriteRegStr HKCU "${ENTRY}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${ENTRY}" DisplayIcon "${PROGRAM}"
  WriteRegStr HKCU "${ENTRY}" UninstallString '"$INSTDIR\uninstall.exe"'
  WriteRegStr HKCU "${ENTRY}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
  WriteRegDWORD HKCU "${ENTRY}" NoModify 1
  WriteRegDWORD HKCU "${ENTRY}" NoRepair 1

  WriteRegStr HKCU "Software\Classes\.proda" "" "${KIND}"
  WriteRegStr HKCU "Software\Classes\${KIND}" "" "${NAME} project"
  WriteRegStr HKCU "Software\Classes\${KIND}\DefaultIcon" "" '"${PROGRAM}",0'
  WriteRegStr HKCU "Software\Classes\${KIND}\shell\open\command" "" '"${PROGRAM}" "%1"'
  !insertmacro AnnounceFileTypes
SectionEnd

; Only what was installed goes. Projects, autosaves and the log stay, wherever they lie.
Section Uninstall
  !insertmacro WaitUntilAppHasQuit
  RMDir /r "$INSTDIR\_internal"
  Delete "${PROGRAM}"
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR"
  Delete "$SMPROGRAMS\${NAME}.lnk"
  Delete "$DESKTOP\${NAME}.lnk"
  DeleteRegKey HKCU "${ENTRY}"
  DeleteRegKey HKCU "Software\Classes\${KIND}"
  ReadRegStr $0 HKCU "Software\Classes\.proda" ""
  ${If} $0 == "${KIND}"
    DeleteRegKey HKCU "Software\Classes\.proda"
  ${EndIf}
  !insertmacro AnnounceFileTypes
SectionEnd
