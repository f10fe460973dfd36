; The Windows installer: for one user, with no administrator rights. make.py gives VERSION, FOLDER, FILES, KILOBYTES and SETUP.
; Nothing here writes to or removes the data folder, except through `ratedesk policy install`.
!if /FileExists "${NSISDIR}/Stubs/lzma_solid-amd64-unicode"
  Target amd64-unicode  ; Debian's NSIS has this, and 64-bit Wine can run nothing else
!else
  Unicode true
!endif
SetCompressor /SOLID lzma
SetCompressorDictSize 64  ; megabytes: enough to see that numpy and scipy carry much the same OpenBLAS
RequestExecutionLevel user
ManifestDPIAware true

!include LogicLib.nsh
!include MUI2.nsh

Name RateDesk
OutFile "${SETUP}"
BrandingText "RateDesk ${VERSION}"
VIProductVersion "${VERSION}.0"
VIAddVersionKey ProductName RateDesk
VIAddVersionKey FileDescription "RateDesk installer"
VIAddVersionKey FileVersion "${VERSION}"
VIAddVersionKey ProductVersion "${VERSION}"
VIAddVersionKey LegalCopyright ""

!define UNINSTALL_KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\RateDesk"
!define WINDOW "$INSTDIR\RateDesk-window.exe"
!define POLICY_LOG "$INSTDIR\policy-install.log"
; Exit statuses. NSIS itself gives 1 when the user cancels, and 2 when it aborts.
!define POLICY_REFUSED 3
!define STILL_OPEN 4
!define NOT_WRITTEN 5

InstallDir "$LOCALAPPDATA\Programs\RateDesk"
InstallDirRegKey HKCU "${UNINSTALL_KEY}" InstallLocation

Var Policy  ; the name of the one beside the installer, or empty
Var HasSeveralPolicies
Var PolicyWords

!define MUI_ICON "${FOLDER}/_internal/ratedesk.ico"
!define MUI_UNICON "${MUI_ICON}"
!define MUI_WELCOMEPAGE_TEXT "This installs RateDesk ${VERSION} for you alone, and needs no administrator. \
  Any quotes that you have saved are kept.$\r$\n$\r$\n$PolicyWords"
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!define MUI_FINISHPAGE_RUN "${WINDOW}"
!insertmacro MUI_PAGE_FINISH
!define MUI_UNCONFIRMPAGE_TEXT_TOP "This removes the program. Your saved quotes, policy and keys are kept."
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; Windows lets nobody write to a program that is running.
!macro WaitUntilClosed program
  ${DoWhile} ${FileExists} "$INSTDIR\${program}"
    ClearErrors
    FileOpen $0 "$INSTDIR\${program}" a
    ${IfNot} ${Errors}
      FileClose $0
      ${Break}
    ${EndIf}
    ${If} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "RateDesk is open. Close it, and press Retry." /SD IDCANCEL IDCANCEL`
      SetErrorLevel ${STILL_OPEN}
      Quit
    ${EndIf}
  ${Loop}
!macroend

; Only what was installed goes, since /D may have named a folder that holds other things.
!macro RemoveProgram
  !insertmacro WaitUntilClosed RateDesk-window.exe
  !insertmacro WaitUntilClosed ratedesk.exe
  ${If} ${FileExists} "$INSTDIR\ratedesk.exe"
    RMDir /r "$INSTDIR\_internal"
  ${EndIf}
  Delete "${WINDOW}"
  Delete "$INSTDIR\ratedesk.exe"
  Delete "${POLICY_LOG}"
!macroend

!macro Associate suffix description
  WriteRegStr HKCU "Software\Classes\.${suffix}" "" "RateDesk.${suffix}"
  WriteRegStr HKCU "Software\Classes\RateDesk.${suffix}" "" "${description}"
  WriteRegStr HKCU "Software\Classes\RateDesk.${suffix}\DefaultIcon" "" '"${WINDOW}",0'
  WriteRegStr HKCU "Software\Classes\RateDesk.${suffix}\shell\open\command" "" '"${WINDOW}" "%1"'
!macroend

!macro Dissociate suffix
  ReadRegStr $0 HKCU "Software\Classes\.${suffix}" ""
  ${If} $0 == "RateDesk.${suffix}"
    DeleteRegKey HKCU "Software\Classes\.${suffix}"
  ${EndIf}
  DeleteRegKey HKCU "Software\Classes\RateDesk.${suffix}"
!macroend

!macro AnnounceAssociations
  System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"  ; SHCNE_ASSOCCHANGED
!macroend

Function .onInit
  FindFirst $0 $Policy "$EXEDIR\*.rdpolicy"
  ${If} $Policy != ""
    FindNext $0 $HasSeveralPolicies
  ${EndIf}
  FindClose $0
  ${If} ${FileExists} "$EXEDIR\policy.json"
    ${If} $Policy == ""
      StrCpy $Policy policy.json
    ${Else}
      StrCpy $HasSeveralPolicies policy.json
    ${EndIf}
  ${EndIf}
  ${If} $HasSeveralPolicies != ""
    StrCpy $PolicyWords "There is more than one policy beside this installer, so none will be installed. Leave only one there."
  ${ElseIf} $Policy != ""
    StrCpy $PolicyWords "The policy $Policy, which is beside this installer, will be put in force, and its signer trusted. \
      Go on only if it came from your head office."
  ${Else}
    StrCpy $PolicyWords "There is no policy beside this installer. RateDesk will use the one installed before, or else a sample."
  ${EndIf}
FunctionEnd

Function ReportPolicyRefused  ; $1 says why
  FileOpen $0 "${POLICY_LOG}" w
  FileWriteUTF16LE /BOM $0 "$1"
  FileClose $0
  MessageBox MB_OK|MB_ICONSTOP "RateDesk is installed, but the policy is not.$\r$\n$\r$\n$1" /SD IDOK
  SetErrorLevel ${POLICY_REFUSED}
FunctionEnd

Function InstallPolicy
  ${If} $HasSeveralPolicies != ""
    StrCpy $1 $PolicyWords
    Call ReportPolicyRefused
  ${ElseIf} $Policy != ""
    DetailPrint "Installing the policy $Policy"
    nsExec::ExecToStack '"$INSTDIR\ratedesk.exe" policy install "$EXEDIR\$Policy" --trust'
    Pop $0
    Pop $1
    ${If} $0 != 0
      ; nsExec took the UTF-8 that RateDesk writes for the system's code page.
      System::Call "kernel32::MultiByteToWideChar(i 65001, i 0, m r1, i -1, w .r1, i ${NSIS_MAX_STRLEN})"
      StrCpy $1 "$Policy gave the status $0. $1"
      Call ReportPolicyRefused
    ${EndIf}
  ${EndIf}
FunctionEnd

Section
  !insertmacro RemoveProgram  ; a library left from an older version could be loaded in place of the new one
  ClearErrors
  SetOutPath $INSTDIR
  File /r "${FILES}"
  WriteUninstaller "$INSTDIR\Uninstall.exe"
  CreateShortcut "$SMPROGRAMS\RateDesk.lnk" "${WINDOW}"
  WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayName RateDesk
  WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayIcon "${WINDOW}"
  WriteRegStr HKCU "${UNINSTALL_KEY}" InstallLocation $INSTDIR
  WriteRegStr HKCU "${UNINSTALL_KEY}" UninstallString '"$INSTDIR\Uninstall.exe"'
  WriteRegStr HKCU "${UNINSTALL_KEY}" QuietUninstallString '"$INSTDIR\Uninstall.exe" /S'
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" EstimatedSize ${KILOBYTES}
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" NoModify 1
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" NoRepair 1
  !insertmacro Associate rdpolicy "RateDesk policy"
  !insertmacro Associate rdrequest "RateDesk approval request"
  ${If} ${Errors}
    MessageBox MB_OK|MB_ICONSTOP "Part of RateDesk could not be written to $INSTDIR, the Start menu or the registry." /SD IDOK
    SetErrorLevel ${NOT_WRITTEN}
    Abort
  ${EndIf}
  !insertmacro AnnounceAssociations
  Call InstallPolicy
SectionEnd

Section Uninstall
  !insertmacro RemoveProgram
  Delete "$INSTDIR\Uninstall.exe"
  RMDir $INSTDIR
  Delete "$SMPROGRAMS\RateDesk.lnk"
  DeleteRegKey HKCU "${UNINSTALL_KEY}"
  !insertmacro Dissociate rdpolicy
  !insertmacro Dissociate rdrequest
  !insertmacro AnnounceAssociations
SectionEnd
