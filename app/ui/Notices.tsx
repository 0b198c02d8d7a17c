import { X } from "lucide-react";
import { dismiss, useNotices } from "../state/notices.ts";
import { IconButton } from "./IconButton.tsx";

export function Notices() {
  return (
    <div className="notices" aria-live="polite">
      {useNotices().map((notice) => (
        <div
          key={notice.text}
          className={`notice ${notice.level}`}
          role={notice.level === "info" ? "status" : "alert"}
        >
          <span className="grow">{notice.text}</span>
          {notice.action && (
            <button
              onClick={() => {
                notice.action?.run();
                dismiss(notice);
              }}
            >
              {notice.action.label}
            </button>
          )}
          <IconButton icon={X} label="Dismiss" onClick={() => dismiss(notice)} />
        </div>
      ))}
    </div>
  );
}
