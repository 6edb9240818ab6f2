"""A few sentences in each language, written for the tests, from which longer prose is shuffled."""
import random
import textwrap

SENTENCES = {
    "de": """Die Prüfung der Bänder ist beendet. Für größere Läufe fehlt noch Platz. Bitte öffnen Sie die Datei
        nicht vor Montag. Änderungen werden täglich übertragen. Herr Müller aus Köln hat zurückgerufen. ÜBERTRAG VOM
        VORMONAT FÜR MÄRZ. Der Auftrag wurde ohne Fehler ausgeführt! Schreiben Sie an info@firma.example, wenn etwas
        fehlt. Die Gebühr beträgt 12 Euro, siehe § 4. Außerdem läuft die Sicherung jede Nacht. Das Büro von René
        bleibt zu. Viele Grüße aus Gießen.""",
    "fr": """Le traitement est terminé depuis ce matin. Les données ont été copiées sur la bande. Merci de vérifier
        le relevé dès son arrivée. Il reste une facture à régler. Où est passé le fichier reçu hier? La société
        déménage en février. Ce problème sera réglé après la clôture. Voilà la dernière étape! Envoyez-le à
        aide@societe.example.""",
    "es": """El proceso terminó sin errores por la mañana. ¿Quién pidió una copia del año pasado? Los informes están
        en la última cinta. El señor Muñoz envió la relación. ¡Atención al límite! No hay más espacio para el índice.
        Se añadió una línea al código.""",
    "it": """Il lavoro è finito senza errori. La società ha già ricevuto il nastro. Non c'è più spazio per la copia.
        Perché il file è così grande? Lunedì si può ripetere la prova. La quantità sarà controllata.""",
    "pt-br": """A execução terminou sem erros. Não há espaço para uma cópia. O relatório é enviado às três horas. As
        informações estão na última fita. Você pode repetir a operação amanhã.""",
    "da": """Kørslen er færdig, og der var ingen fejl. Båndet kan hentes på lørdag. Det er ikke muligt at læse den
        første fil. Vi prøver igen i næste måned. Årets opgørelse er sendt til Århus. Ændringen træder i kraft.""",
    "sv": """Körningen är klar och inga fel hittades. Bandet går att hämta på måndag. Det är inte möjligt att läsa
        den första filen. Vi försöker igen nästa månad. Ändringen gäller från i år.""",
    "fi": """Ajo on päättynyt ilman virheitä. Nauhan voi hakea ensi yönä. Ensimmäistä tiedostoa ei voi lukea. Yritämme
        uudelleen, kun työ on jäljellä.""",
    "pl": """Zadanie zostało zakończone bez błędów. Taśmę można odebrać w środę. Nie udało się odczytać pliku. Proszę
        spróbować później lub zgłosić to do działu.""",
    "cs": """Úloha skončila bez chyb. Pásku je možné vyzvednout ve čtvrtek. První soubor se nepodařilo přečíst. Zkuste
        to později nebo napište správci.""",
    "tr": """İş hatasız olarak tamamlandı. Bu dosya için daha fazla yer yok. Çıktı yarın gönderilecek ve
        doğrulanacak. Lütfen bir süre sonra yeniden başlatın.""",
    "el": """Η εργασία ολοκληρώθηκε χωρίς λάθη. Τα αρχεία είναι έτοιμα από το πρωί. Ο δίσκος δεν έχει άλλο χώρο.
        Παρακαλώ δοκιμάστε ξανά ή γράψτε μας.""",
    "ru": """Задание выполнено без ошибок. Все файлы записаны на ленту. На диске больше нет места. ОТЧЕТ ЗА МЕСЯЦ
        ГОТОВ. Повторите попытку позже и сообщите о результате в отдел.""",
    "en": """The job has ended and all steps were run. Please check the tape before noon! Write to help@site.example
        if you are not sure. The fee is $25 for each run, see note [3]. Use ticket #4711 with that request. This is
        the "final" list. Files are kept in ~/work for 30 days. Well done, everybody!""",
}


def lines(chance: random.Random, language: str) -> list[str]:
    sentences = " ".join(SENTENCES[language].split()).replace(". ", ".\n").replace("! ", "!\n").splitlines()
    paragraphs = (" ".join(chance.choices(sentences, k=chance.randint(1, 5))) for _ in range(400))
    return [line for text in paragraphs for line in (*textwrap.wrap(text, 70), "")]
