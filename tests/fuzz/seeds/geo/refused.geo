/* EndIf */ Printf("a") >> "log.txt";
Include StrCat("a", ".geo");
SystemCall "true";
