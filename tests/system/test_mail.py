"""The pack for Thunderbird, in Thunderbird itself. It is judged by the mail that results."""

from pathlib import Path

import pytest
from helpers import until, write

pytestmark = pytest.mark.slow


def send(work, mail):
    count = len(mail.sent)
    assert work.say("send the message") == "Send the message?"
    assert len(mail.sent) == count
    assert work.say("yes") == "Sent."
    work.sees("Mozilla Thunderbird")
    return mail.sent[count]


def test_mail_is_written_answered_and_sorted(work):
    write(Path.home() / "Documents/Price list.txt", "Tea: 2")
    mail = work.thunderbird()

    def subjects(folder, **flags):
        fitting = (m for m in mail.folder(folder) if vars(m).items() >= flags.items())
        return [message["subject"] for message in fitting]

    work.do("start dictation", "new message", "to sam at example dot com and jo at example dot org")
    work.do("subject Prices", "To be honest, they are high.", "Subject to change.")
    work.do("blind copy kim dot lee at example dot net", "attach price list", "go to the body")
    work.do("Attach nothing else.", "save as a draft")
    until(lambda: subjects("Drafts") == ["Prices"])
    work.say("send it", "no")
    sent = send(work, mail)
    assert sent.recipients == ["sam@example.com", "jo@example.org", "kim.lee@example.net"]
    assert (sent["subject"], sent["bcc"]) == ("Prices", None)
    body = "To be honest, they are high. Subject to change. Attach nothing else."
    assert sent.get_body(["plain"]).get_content().split() == body.split()
    assert [part.get_filename() for part in sent.iter_attachments()] == ["Price list.txt"]

    work.do("open the message from Sam", "reply to all", "I am free.")
    sent = send(work, mail)
    assert sent.recipients == ["sam@example.com", "kim@example.com"]
    assert "I am free." in sent.get_body(["plain"]).get_content()
    work.do("stop dictation", "next message", "forward this to jo at example dot org")
    work.do("change the subject to Yours", "go to the cc field", "cc lee at example dot net")
    sent = send(work, mail)
    assert (sent["subject"], sent["cc"]) == ("Yours", "lee@example.net")
    assert "The invoice is on its way." in sent.get_body(["plain"]).get_content()
    work.do("reply", "dictate Never mind")
    work.say("discard the draft")
    work.do("yes")
    work.sees("Inbox")

    work.do("previous message", "star that", "mark as unread", "mark as unread")
    until(lambda: subjects("Inbox", is_starred=True, is_read=False) == ["Lunch on Friday"])
    work.do("mark as read", "mark as read")
    until(lambda: subjects("Inbox", is_starred=True, is_read=True) == ["Lunch on Friday"])
    work.do("next unread message", "archive that")
    until(lambda: subjects("Archives") == ["Holiday photos"])
    work.do("search for invoice", "next message", "delete that", "clear the search")
    until(lambda: subjects("Trash") == ["Invoice for March"])
    work.do("go to the trash", "next message")
    assert "for good" in work.say("delete this message")
    work.do("go to the receipts folder")
    work.sees("Receipts", 20)
    work.do("go to the inbox", "get mail", "open the message about lunch", "open the message")
    work.sees("Lunch on Friday", 20)
    work.do("close the message")
    work.sees("Inbox", 20)
    assert subjects("Trash") == ["Invoice for March"] and len(mail.sent) == 3


def test_a_dictated_address_is_not_completed(work):
    mail = work.thunderbird()
    for address in ("kim.lee@example.net", "lee@example.net"):
        work.do("new message", f"dictate {address}", "subject Hello")
        assert send(work, mail).recipients == [address]
    work.do("start dictating", "new message", "jo at example dot net", "scratch that")
    work.do("ee at example dot net, next field", "Hello again")
    sent = send(work, mail)
    assert (sent.recipients, sent["Subject"]) == (["ee@example.net"], "Hello again")
