/* The states that official codes begin with: five digits for a county of the US, seven for a Brazilian municipality. */

const STATES_BY_LENGTH = {
  5: `01 AL Alabama, 02 AK Alaska, 04 AZ Arizona, 05 AR Arkansas, 06 CA California, 08 CO Colorado, 09 CT Connecticut,
    10 DE Delaware, 11 DC District of Columbia, 12 FL Florida, 13 GA Georgia, 15 HI Hawaii, 16 ID Idaho, 17 IL Illinois,
    18 IN Indiana, 19 IA Iowa, 20 KS Kansas, 21 KY Kentucky, 22 LA Louisiana, 23 ME Maine, 24 MD Maryland,
    25 MA Massachusetts, 26 MI Michigan, 27 MN Minnesota, 28 MS Mississippi, 29 MO Missouri, 30 MT Montana,
    31 NE Nebraska, 32 NV Nevada, 33 NH New Hampshire, 34 NJ New Jersey, 35 NM New Mexico, 36 NY New York,
    37 NC North Carolina, 38 ND North Dakota, 39 OH Ohio, 40 OK Oklahoma, 41 OR Oregon, 42 PA Pennsylvania,
    44 RI Rhode Island, 45 SC South Carolina, 46 SD South Dakota, 47 TN Tennessee, 48 TX Texas, 49 UT Utah,
    50 VT Vermont, 51 VA Virginia, 53 WA Washington, 54 WV West Virginia, 55 WI Wisconsin, 56 WY Wyoming,
    72 PR Puerto Rico`,
  7: `11 RO Rondônia, 12 AC Acre, 13 AM Amazonas, 14 RR Roraima, 15 PA Pará, 16 AP Amapá, 17 TO Tocantins,
    21 MA Maranhão, 22 PI Piauí, 23 CE Ceará, 24 RN Rio Grande do Norte, 25 PB Paraíba, 26 PE Pernambuco,
    27 AL Alagoas, 28 SE Sergipe, 29 BA Bahia, 31 MG Minas Gerais, 32 ES Espírito Santo, 33 RJ Rio de Janeiro,
    35 SP São Paulo, 41 PR Paraná, 42 SC Santa Catarina, 43 RS Rio Grande do Sul, 50 MS Mato Grosso do Sul,
    51 MT Mato Grosso, 52 GO Goiás, 53 DF Distrito Federal`,
};

/* Other countries have codes of these lengths too, so a state is shown only to one who typed it. */
function stateOf(id) {
  const listed = /^\d+$/.test(id) && STATES_BY_LENGTH[id.length]?.match(new RegExp(`${id.slice(0, 2)} (\\w\\w) ([^,]+)`));
  return listed ? { code: listed[1], name: listed[2] } : null;
}
