"""Rig: a profile for Thunderbird with a small inbox, and the mail server that it sends to."""

import email
import email.policy
import json
import mailbox
import socketserver
import threading
from email.message import EmailMessage

from helpers import write

_FOLDERS = "mailbox://nobody@Local%20Folders"
ME = "Alex Doe <alex@example.org>"
# The sender, who else got it, the subject and the text, from the oldest to the newest.
INBOX = (
    ("Priya Shah <priya@example.com>", "", "Invoice for March", "The invoice is on its way."),
    ("Sam Jones <sam@example.com>", "kim@example.com", "Lunch on Friday", "Are you free at one?"),
    ("Lee Park <lee@example.net>", "", "Holiday photos", "Here are the photos."),
)


def _parsed(data):
    return email.message_from_bytes(data, policy=email.policy.default)


class MailServer(socketserver.ThreadingTCPServer):
    """It keeps each message in `sent`, with its `recipients`, and passes nothing on."""

    daemon_threads = True

    def __init__(self):
        self.sent = sent = []

        class Handler(socketserver.StreamRequestHandler):
            def handle(self):
                recipients = []
                self.wfile.write(b"220 localhost\r\n")
                for line in self.rfile:
                    verb = line[:4].upper()
                    if verb == b"QUIT":
                        return self.wfile.write(b"221 Bye\r\n")
                    if verb == b"RCPT":
                        recipients.append(line.decode().partition("<")[2].partition(">")[0])
                    if verb == b"DATA":
                        self.wfile.write(b"354 Go on\r\n")
                        message = self.read_message()
                        message.recipients, recipients = recipients, []
                        sent.append(message)
                    self.wfile.write(b"250 OK\r\n")

            def read_message(self):
                lines = []
                while (line := self.rfile.readline()) not in (b".\r\n", b""):
                    lines.append(line.removeprefix(b"."))
                return _parsed(b"".join(lines))

        super().__init__(("127.0.0.1", 0), Handler)
        threading.Thread(target=self.serve_forever, daemon=True).start()


class Mail:
    def __init__(self, profile, inbox):
        self.profile, self._server = profile, MailServer()
        self.sent, self._folders = self._server.sent, profile / "Mail/Local Folders"
        for name in ("Inbox", "Drafts", "Sent", "Archives", "Trash", "Receipts"):
            write(self._folders / name, "")
        state = {"firstTab": True, "folderURI": f"{_FOLDERS}/Inbox"}
        state |= {"folderPaneVisible": True, "messagePaneVisible": True}
        tabs = {"rev": 0, "selectedIndex": 0, "tabs": [{"mode": "mail3PaneTab", "state": state}]}
        windows = [{"type": "3pane", "tabs": tabs}]
        write(profile / "session.json", json.dumps({"rev": 0, "windows": windows}))
        box = mailbox.mbox(self._folders / "Inbox")
        for day, (sender, copy, subject, text) in enumerate(inbox, 1):
            message = EmailMessage()
            headers = {"From": sender, "To": ME, "Cc": copy, "Subject": subject}
            headers |= {"Date": f"{day} Mar 2021 09:00 +0000", "Message-ID": f"<{day}@example.com>"}
            headers |= {"X-Mozilla-Status": "0000", "X-Mozilla-Status2": "00000000"}
            for name in filter(headers.get, headers):
                message[name] = headers[name]
            message.set_content(text)
            box.add(message)
        box.close()

    def folder(self, name):
        """The messages that are in a folder now, each with `is_read` and `is_starred`."""
        box = mailbox.mbox(self._folders / name, create=False)
        messages = [_parsed(box.get_bytes(key)) for key in box.iterkeys()]
        box.close()
        for message in messages:
            status = int(message.get("X-Mozilla-Status", "0"), 16)
            message.is_read, message.is_starred = bool(status & 1), bool(status & 4)
            message.is_gone = bool(status & 8)  # It stays in the file until that is compacted.
        return [message for message in messages if not message.is_gone]

    @property
    def settings(self):
        groups = {
            "mail.accountmanager": {
                "accounts": "account1",
                "defaultaccount": "account1",
                "localfoldersserver": "server1",
            },
            "mail.account.account1": {"server": "server1", "identities": "id1"},
            "mail.server.server1": {
                "type": "none",
                "hostname": "Local Folders",
                "name": "Local Folders",
                "userName": "nobody",
                "directory-rel": "[ProfD]Mail/Local Folders",
            },
            "mail.identity.id1": {
                "fullName": "Alex Doe",
                "useremail": "alex@example.org",
                "smtpServer": "smtp1",
                "valid": True,
                "draft_folder": f"{_FOLDERS}/Drafts",
                "fcc_folder": f"{_FOLDERS}/Sent",
                "archive_folder": f"{_FOLDERS}/Archives",
                "archive_granularity": 0,
            },
            "mail.smtpserver.smtp1": {
                "hostname": "127.0.0.1",
                "port": self._server.server_address[1],
                "authMethod": 1,  # none
                "try_ssl": 0,
            },
            "mail": {
                "smtpservers": "smtp1",
                "smtp.defaultserver": "smtp1",
                "shell.checkDefaultClient": False,
                "provider.suppress_dialog_on_startup": True,
                "rights.version": 99,
                "spotlight.firstRunDone": True,
                "inappnotifications.enabled": False,
            },
            "mailnews": {"start_page.enabled": False, "start_page_override.mstone": "ignore"},
            "offline": {"autoDetect": False},
        }
        return {
            f"{group}.{name}": value for group in groups for name, value in groups[group].items()
        }

    def close(self):
        self._server.shutdown()
        self._server.server_close()
