package vocab

// A Sense is a set of things that a heading may speak of.
type Sense uint64

// The senses.
const (
	Student Sense = 1 << iota
	Project
	Supervisor
	Room
	Relative // someone else whose name or address a form asks for

	Name
	Title
	Given
	Family
	ID
	Email
	Time
	Response // a form's answers, or its own bookkeeping

	Size
	Maximum
	Minimum
	Count
	Taken // seats that are filled or left, which are no size
	Active

	Choice
	Reserve // a choice after all others
	Rank
	Score
	Ticks
	Mark     // a student's, of which a high one is better
	Grade    // a mark in some places, and a school year or a scale from 1, best, in others
	Priority // a student's place in a queue

	Unwanted
	Negation
	Proviso // shows that a negation is an instruction, as in "not the same as your first"
	Barred
	Allowed
	Promised
	Result
	Previous

	Team
	Several
	Occasion // a day or a session, of which each has its own places
	Remark
	Consent
	Why   // a remark on a choice
	Other // facts about a student or a project that decide nothing

	small
)

// headings holds the words of each sense, as compile reads them.
//
//nolint:misspell // many are not English
var headings = map[Sense]string{
	Student: `student* stud studierende* pupil* participant* applicant* candidate* candidat candidats resident residents camper* learner* attendee* person people persons
		child children kid kids employee* intern interns trainee* mentee* volunteer* user users who respondent schuler* schueler* teilnehm* tn kind personen etudiant* eleve* alumn* estudiante* alun* estudante*
		allievo leerling* deelnemer* elev elever studerende opiskelija* uczen ogrenci* mahasiswa siswa студент* учен* *学生* *生徒* 학생 roster`,
	Project: `project* projekt* projet* proyecto* projeto* progett* proj topic* course courses class_name club clubs workshop* activity activities elective* module modules
		seminar* placement placements paper papers hospital* option options thesis theses subject subjects programme program site sites rotation* track tracks slot school schools company companies
		offering* thema themen* kurs kurse kursname ag angebot* veranstaltung* sujet* atelier* cours tema temas curso cursos taller* oficina* corso corsi laboratorio onderwerp* vak
		tesi szakkor* *研究室* emne aihe temat* proje proyek проект* тем* курс* *项目* *课题* *課題* *テーマ* プロジェクト* 프로젝트`,
	Supervisor: `supervis* lecturer* advisor* adviser* teacher* tutor tutors mentor* professor* prof faculty staff instructor* pi proposer leader betreu* dozent* lehr* *leiter *leitung
		encadr* enseignant* tuteur* profesor* orientador* docent* relatore begeleider* handledare vejleder veileder promotor temavezet* руководител* *导师* *教員*`,
	Room:     `room rooms resource* venue* classroom* labs grant grants raum* raume salle* aula aulas sala salas zaal lokaal lokale ressource* recurso* аудитори* *教室*`,
	Relative: `parent* guardian* mother father emergency contact eltern* erziehung*`,

	Name:   `name names fullname full_name first_and_last first_and_last_name name_and_surname *name nom_complet nom_et_prenom nom_prenom prenom_et_nom prenom_nom nombre_completo nombre_y_apellidos nome_completo nome_e_cognome vor_und_nachname imie_i_nazwisko ad_soyad nom nombre nome naam namn navn nimi nazwa nama jmeno nev фио *姓名* *氏名* *名前* *名称* 이름`,
	Title:  `title* *titel titre intitule titulo titolo tytul bezeichnung label название`,
	Given:  `first_name first_names firstname fname given_name given_names givenname forename* vorname* prenom* voornaam fornamn fornavn etunimi imie primeiro_nome keresztnev имя 名`,
	Family: `last_name lastname lname surname* family_name familyname second_name nachname* familienname nom_de_famille apellido* sobrenome apelido cognome achternaam efternamn etternavn efternavn sukunimi nazwisko prijmeni vezeteknev soyad* фамилия 姓`,
	ID: `id ids identifier identifiant code codes codigo codice number no nr num numero *nummer ref reference key index matric* matrikel* roll reg regno registration_number
		username user_name login netid uid uuid guid sid pid upi urn crsid studentid projectid idnumber kennung kurzel numer indeksu kod dni номер *学号* *学籍番号* *编号* 학번`,
	Email: `email* e_mail mail mailadres* mailadresse courriel correo* e_post epost* sahkoposti* почт* *邮箱* *メール*`,
	Time: `timestamp time date datetime submitted submission_time completed completion started modified created recorded when zeitstempel *zeit zeitpunkt datum horodat* heure
		marca_temporal fecha hora carimbo tijdstempel tidsstampel tidsstempel aikaleima aika sygnatura_czasowa idobelyeg informazioni_cronologiche отметка_времени *时间* タイムスタンプ 타임스탬프`,
	Response: `response* answer* submission* survey form forms signup* sign_up sign_ups registration* application* status progress duration finished ip latitude longitude channel
		language collector total_points quiz_feedback antwort* anmeldung* umfrage reponse* respuesta* resposta* rispost* antwoord* svar ответ* *回答*`,

	Size: `group_size class_size section_size total_seats total_seat total_places total_capacity total_slots total_spots total_students
		capacit* capacidad* cap caps size sizes maxsize seat seats places spots spaces slots positions openings vacancies vacancy quota* approved_intake sanctioned_intake limit limite load workload upper_bound ub posts can_take can_it_take can_you_take accommodate
		*kapazitat* *kapazitaet* *platze *plaetze *grosse *große teilnehmerzahl effectif* plazas cupo cupos aforo vagas posti capienza plaatsen plekken platser pladser plasser paikat
		miejsc* pojemnosc ferohely* letszam* keret kontenjan kuota kapasit* мест места вместимость *容量* *名额* *人数* *定員* 정원`,
	Maximum: `max c_max n_max maxi maximum maximal* maxim* massimo upper at_most up_to hochst* obergrenze maks* макс*`,
	Minimum: `min mini minimum minimal* minimo minima minsize lower lb at_least mindest* untergrenze мин минимум`,
	Count:   `number_of no_of num_of num_students n_students how_many count anzahl nombre_de nombre_d nb numero_de aantal antal liczba количество`,
	Taken:   `taken filled enrolled remaining left used booked belegt target`,
	Active:  `active enabled running offered aktiv actif activo`,

	Choice: `choice* choose chosen pref prefs prefer* pick picks wish wishes want wants wanted favourite* favorite* selection* select selected bid bids request* vote votes
		*wahl *wahlen *wunsch *wunsche *wuensche praferenz* choix voeu* vœu* souhait* opcion* eleccion* opcao opcoes escolha* scelta scelte *keuze *keuzes voorkeur* val *valg onske* toive*
		wybor* valaszt* volba tercih* pilihan выбор* *志愿* *希望* *志望* *选择* *지망*`,
	Reserve:  `backup back_up reserve alternat* fallback next otherwise ersatz* reserva`,
	Rank:     `rank* order ordered ordering drag sort arrange rang rangfolge reihenfolge classement classez ordre orden ordena* ordem ordine volgorde rangschik* ранг *順位* *排名* *排序*`,
	Score:    `score scores scored rate rating* points pts stars weight* utility interest* satisfaction bewert* punkte puntuacion puntos pontos punteggio poang балл* *评分*`,
	Ticks:    `tick check all_that all_the_projects acceptable willing happy available availability ankreuzen cochez marque`,
	Mark:     `gpa cgpa sgpa cpi wam qca mark marks average avg percentage percent exam ability_score test_score entrance_score admission_score academic_score credits moyenne promedio media nota cijfer gemiddelde snitt srednia atlag ipk *成绩* *绩点* *成績*`,
	Grade:    `grade grades note noten* *durchschnitt schnitt abinote`,
	Priority: `priorit* prio merit seniority position standing lottery ticket queue losnummer rangplatz puesto posizione graduatoria helyezes приоритет*`,

	Unwanted: `not_want not_wanted not_like not_wish not_prefer not_preferred not_interested not_willing not_acceptable not_do not_to_do rather_not prefer_not t_want t_like t_do dont_want cannot_do
		unwanted undesired unacceptable dislike* avoid* veto* refuse* reject* no_go nogo never hate* no_thanks nicht_gewunscht unerwunscht keinesfalls auf_keinen_fall abwahl eviter evitar evitare
		non_souhaite no_deseado no_deseada non_desiderata non_desiderato nie_chce nem_kerem niet_gewenst *希望しない* no_quiero no_quieres liever_niet`,
	Negation: `not t dont cannot least worst except nicht kein* pas non nao niet geen inte ikke nie nem не`,
	Proviso:  `same different differ repeat duplicate blank optional required mandatory get receive got possible full unavailable guarantee* necessar* need`,
	Barred:   `exclu* bar barred ban banned blocked blocklist* blacklist* forbid* illegal unqualified ineligible not_eligible not_allowed disallow* prohibit* conflict* ausgeschlossen ausschluss gesperrt interdit* esclus* wyklucz* kizar* *除外* uitgesloten`,
	Allowed:  `eligib* allowed permitted qualified zugelassen`,
	Promised: `pre_assign pre_assigned pre_assignment pre_assignments preassign* pre_allocated pre_allocation pre_allocations prealloc* pre_placed preplaced pre_matched pre_arranged prearranged pre_agreed
		fixed fix promis* guaranteed lock locked pinned forced reserved reserved_for agreed already_assigned already_placed already_allocated override* manual fest gesetzt zugesagt vorab* impose preaffect* pre_affecte pre_affectee pre_affectes pre_affectation preassegn* vooraf z_gory elore *内定* fijo fijos preasign* vast`,
	Result:   `result* allocat* assign* matched matching placed outcome output solution expected zuteilung zugeteilt ergebnis* affect* attribue attribuee asigna*`,
	Previous: `previous* last_year last_term last_semester prior past current currently already before former vorjahr* bisher* precedent* anterior`,

	Team:    `team teams teammate* team_mate partner* friend* buddy together apart work_with paired pair_with group_with group_members groupmate* groups members companion* freund* zusammen gruppenmitglied* binome equipe* equipo* companer*`,
	Several: `places_wanted places_needed places_required places_requested courses_wanted courses_needed courses_required projects_wanted projects_needed per_student several multiple demand`,
	Remark:  `comment* remark* notes reason* why explain explanation motivation description details abstract summary text feedback anything_else url link experience skill* prereq* kommentar* bemerkung* beschreibung begrundung* descrip* comentario* pourquoi`,
	Consent: `agree consent confirm acknowledge understand stimme einverst* einwillig* accepte acepto aceito akkoord acconsento zgode elfogadom *同意*`,
	Why:     `why reason* motivation explain justif* warum begrundung* pourquoi por_que perche waarom`,
	Occasion: `monday tuesday wednesday thursday friday saturday sunday mon tue wed thu fri morning afternoon evening day session period block round semester term week
		montag dienstag mittwoch donnerstag freitag vormittag* nachmittag* lundi mardi mercredi jeudi vendredi matin`,
	Other: `year age class cohort section form_group homeroom group gender sex phone* mobile tel telephone birth* dob major degree department dept campus semester term level total sum cost price fee budget hours days weeks months importance
		klasse* gruppe gruppen jahrgang* stufe alter classe annee grupo turma klas класс группа *班级*`,

	small: `per_group per_class per_section a an the of for to in on at is are was be your you my our her his their what which please enter type write give do does and or s st nd rd th per this i m would most all
		list lists table sheet data address adresse university uni school_s college institutional overall final top
		der die das des dein deine ihr ihre du de la le les el tu su votre ton ta d l di da van je uw y e et und direccion electronico endereco`,
}

// ordinalWords holds the words for each place, as compile reads them.
var ordinalWords = map[Sense]string{
	1:  `first erst erste erster erstes erstw* premier premiere primer primera primero primeira primeiro prima primo eerste forsta førstevalg første pierwszy elso prvni birinci pertama первый *第一*`,
	2:  `second zweit* deuxieme seconde segunda segundo seconda secondo tweede andra andet andre drugi masodik druha ikinci kedua второй *第二*`,
	3:  `third dritt* troisieme tercer* terceir* terza terzo derde tredje trzeci harmadik treti ucuncu ketiga третий *第三*`,
	4:  `fourth viert* quatrieme cuarta cuarto quarta quarto vierde fjarde fjerde czwarty negyedik четвертый *第四*`,
	5:  `fifth funft* fuenft* cinquieme quinta quinto vijfde femte piaty otodik пятый *第五*`,
	6:  `sixth sechst* sixieme sexta sexto sesta zesde szosty hatodik *第六*`,
	7:  `seventh siebt* septieme *第七*`,
	8:  `eighth achte achter huitieme *第八*`,
	9:  `ninth neunt* neuvieme`,
	10: `tenth zehnt* dixieme`,
	11: `eleventh`,
	12: `twelfth`,
}

var ordinalEndings = []string{"st", "nd", "rd", "th", "er", "ere", "re", "eme", "ste"}
